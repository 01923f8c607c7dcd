/** Why a mounted handler has nothing to show in a member of a group whose backends run in another process. */
export function notTheHub(subject: string, group: string, mend: string): string {
  return `${subject} runs only in the hub of the group ${group}, and this process is not the hub. Serve it with ${mend}`;
}
