/** What nodemailer adds to an error. */
export interface SmtpError extends Error {
  readonly code?: string;
  readonly command?: string;
  readonly response?: string;
  readonly responseCode?: number;
  readonly recipient?: string;
  readonly rejectedErrors?: readonly SmtpError[];
  /** Ours: the server had been sent the whole mail. */
  readonly isAfterHandOver?: boolean;
}

/** A recipient that the server did not take. */
export interface Refusal {
  readonly address: string;
  readonly isPermanent: boolean;
  readonly reason: string;
}

export function isPermanent({ responseCode = 0 }: Partial<SmtpError>): boolean {
  return responseCode >= 500;
}

export function isDeferral(error: SmtpError | undefined): boolean {
  return Math.floor((error?.responseCode ?? 0) / 100) === 4;
}

/** Whether the server had taken the sender and the recipients, so that another mail may fare better. */
export function isAboutMail(error: SmtpError | undefined): boolean {
  return error?.command === 'DATA' || error?.isAfterHandOver === true;
}

/** Reads the result of a send, or its error: nodemailer rejects only if every recipient is refused. */
export function refusalsIn(result: unknown): Refusal[] {
  const { rejected = [], rejectedErrors = [] } = (result ?? {}) as { rejected?: string[] } & Partial<SmtpError>;
  return rejected.map((address) => {
    const error = rejectedErrors.find(({ recipient }) => recipient === address);
    const reason = `${address} was refused${error ? ` (${error.response ?? error.message})` : ''}`;
    return { address, isPermanent: !error || isPermanent(error), reason };
  });
}

export function explain(error: SmtpError): string {
  // A host with several addresses fails with an error that has no message of its own.
  if (error.name === 'AggregateError') return ((error as AggregateError).errors as Error[]).map(explain).join(', ');
  const message = String(error?.message ?? error).trim();
  if (/wrong version number|packet length too long/.test(message)) {
    return 'the server does not start with TLS. For STARTTLS, use withTls({ implicit: false })';
  }
  if (/self.signed|unable to (verify|get)/.test(message)) return `${message}. Trust its CA with withTls({ ca })`;
  if (error?.code === 'EAUTH' && isPermanent(error)) return `${message}. Check the user and password`;
  if (error?.command === 'STARTTLS' && isPermanent(error)) {
    return `${message}. The server offers no TLS, and only withoutTls() allows sending in clear`;
  }
  return message;
}
