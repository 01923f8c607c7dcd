/** What a mail says, apart from how it looks. Every string in it is plain text. */
export interface Page {
  /** A word or two, on a band of colour. */
  readonly badge: string;
  readonly colour: string;
  readonly title: string;
  readonly blocks: readonly Block[];
}

export type Block =
  | { readonly kind: 'lead' | 'heading' | 'note' | 'code'; readonly text: string }
  | { readonly kind: 'facts'; readonly rows: readonly (readonly [name: string, value: string])[] }
  | { readonly kind: 'table'; readonly head: readonly string[]; readonly rows: readonly (readonly string[])[] };
