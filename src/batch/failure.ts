/** Why a task has no result. A result is told from it by having no `fault`. */
export interface Failure {
  /** Bad input fails every time. A crash may not, and a database that cannot be written fails every task. */
  readonly fault: 'input' | 'crash' | 'database';
  readonly message: string;
}
