import { resolve } from 'node:path';
import type { Database, Statement } from 'better-sqlite3';
import type { Compilable } from 'kysely';
import type { Log } from '../base/diagnostics.js';
import { BingraphError } from '../base/errors.js';
import { connect, connectIfPresent, connectToEmpty, LOCK_TIMEOUT_MS } from './file/connect.js';
import { FORMAT_VERSION, readFormat } from './file/migrate.js';
import { explainSqliteError, readOnlyDatabase, resultCode } from './file/sqlite-errors.js';
import { resultsOverlay, type StandIn, upgradedCopy } from './file/stand-in.js';

/** How long a writer waits for another before it says so. */
const SILENT_WAIT_MS = 1000;

/** One database file. Runs what `sqlBuilder` builds, synchronously. The file is created by the first write. */
export class Store {
  readonly path: string;
  private file: Database | null = null;
  private empty: Database | null = null;
  /** Takes the place of a read-only file that is of an older format, or that results were computed for. */
  private substitute: { readonly standIn: StandIn; readonly connection: Database } | null = null;
  private second: Database | null = null;
  private closed = false;

  constructor(
    path: string,
    private readonly log: Log,
  ) {
    this.path = resolve(path);
    // better-sqlite3 trims a file's name, and so would open another file.
    if (path === '' || this.path !== this.path.trim()) {
      throw new BingraphError(`"${path}" cannot be a database's path; give one that is not empty and ends in no space`);
    }
    this.openIfPresent();
  }

  /** For reading. Until the file exists this is an empty stand-in, so do not keep it from one use to the next. */
  get connection(): Database {
    this.checkOpen();
    if (!this.file) this.openIfPresent();
    if (this.file) return this.substitute?.connection ?? this.file;
    this.empty ??= connectToEmpty();
    return this.empty;
  }

  get isReadOnly(): boolean {
    if (!this.file) this.openIfPresent();
    return this.file?.readonly ?? false;
  }

  /** A connection for reading while a query runs: better-sqlite3 lets no callback use the one that called it. */
  get reader(): Database {
    this.checkOpen();
    this.second ??= this.explained(() => this.connectAgain());
    return this.second;
  }

  /** One more connection that sees what `connection` does, for the caller to close. */
  connectAgain(): Database {
    return this.substitute?.standIn.connect() ?? connectIfPresent(this.path) ?? connectToEmpty();
  }

  all<Row>(query: Compilable<Row>): Row[] {
    return this.execute(query, (statement, parameters) => statement.all(parameters) as Row[]);
  }

  get<Row>(query: Compilable<Row>): Row | undefined {
    return this.execute(query, (statement, parameters) => statement.get(parameters) as Row | undefined);
  }

  /** The values of a query that selects one column. */
  column<Row>(query: Compilable<Row>): Row[keyof Row][] {
    return this.execute(query, (statement, parameters) => statement.pluck().all(parameters) as Row[keyof Row][]);
  }

  /** A statement that returns no rows. Call it within `write`. */
  run(query: Compilable): void {
    this.execute(query, (statement, parameters) => statement.run(parameters));
  }

  /** Does `work` on one snapshot, whatever other processes write meanwhile. */
  read<Result>(work: () => Result): Result {
    return this.explained(() => this.connection.transaction(work).deferred());
  }

  /** Does `work` in one transaction, after any other writer has finished. */
  write<Result>(work: () => Result): Result {
    this.checkWritable();
    return this.explained(() => {
      this.file ??= connect(this.path);
      const connection = this.file;
      if (connection.inTransaction) return work();
      this.beginWriting(connection);
      try {
        // A newer bingraph may have upgraded the file since it was opened.
        readFormat(connection, this.path);
        const result = work();
        connection.exec('commit');
        return result;
      } finally {
        if (connection.inTransaction) connection.exec('rollback');
      }
    });
  }

  /**
   * Like `write`, for the tables of matches, segments and findings, which `what` names. If the file is read-only, the
   * rows can be read until it is closed, and a warning says that they were not stored.
   */
  writeResults(what: string, work: () => void): void {
    if (!this.isReadOnly) {
      this.write(work);
      return;
    }
    this.explained(() => {
      if (!this.substitute) this.substituteWith(resultsOverlay(this.file!));
      this.connection.transaction(work).deferred();
    });
    this.log({
      facility: 'store',
      level: 'warn',
      message: `${what} were not stored, because ${this.path} is read-only`,
    });
  }

  checkWritable(): void {
    this.checkOpen();
    if (this.isReadOnly) throw readOnlyDatabase(this.path);
  }

  /** Does `work`, turning failures of the file or the disk into messages for the user. */
  explained<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw explainSqliteError(error, this.path);
    }
  }

  close(): void {
    this.closed = true;
    this.second?.close();
    this.file?.close();
    this.empty?.close();
    this.substitute?.connection.close();
    this.substitute?.standIn.remove();
  }

  private openIfPresent(): void {
    this.explained(() => {
      const file = connectIfPresent(this.path);
      this.file = file;
      if (!file?.readonly || readFormat(file, this.path) === FORMAT_VERSION) return;
      const message = `${this.path} is read-only and of an older format, so a temporary copy of it is upgraded`;
      this.log({ facility: 'store', level: 'info', message });
      this.substituteWith(upgradedCopy(file));
    });
  }

  private substituteWith(standIn: StandIn): void {
    this.substitute = { standIn, connection: standIn.connect() };
  }

  private execute<Result>(
    query: Compilable,
    use: (statement: Statement, parameters: readonly unknown[]) => Result,
  ): Result {
    const { sql, parameters } = query.compile();
    return this.explained(() => use(this.connection.prepare(sql), parameters));
  }

  private beginWriting(connection: Database): void {
    try {
      connection.pragma(`busy_timeout = ${SILENT_WAIT_MS}`);
      connection.exec('begin immediate');
    } catch (error) {
      if (resultCode(error) !== 'BUSY') throw error;
      this.log({ facility: 'store', level: 'warn', message: `waiting for another process to write ${this.path}` });
    } finally {
      connection.pragma(`busy_timeout = ${LOCK_TIMEOUT_MS}`);
    }
    if (!connection.inTransaction) connection.exec('begin immediate');
  }

  private checkOpen(): void {
    if (this.closed) throw new BingraphError(`${this.path} has been closed; open it again`);
  }
}
