import { type GraphTable, isEdge } from '../../../schema/catalogue-model.js';
import { csvFileName } from './graph-csv.js';

/** A shell script that builds a new Neo4j 5 database from the files beside it. Its argument names the database. */
export function neo4jScript(tables: readonly GraphTable[], separator: string): string[] {
  const options = [
    '--input-encoding=UTF-8',
    '--multiline-fields=true',
    // The legacy style takes a backslash before a quote for an escape.
    '--legacy-style-quoting=false',
    '--ignore-empty-strings=false',
    '--trim-strings=false',
    `--array-delimiter='${separator}'`,
    ...tables.map((table) => `--${isEdge(table) ? 'relationships' : 'nodes'}=${table.name}=${csvFileName(table)}`),
  ];
  const command = [`exec neo4j-admin database import full "\${1:-neo4j}"`, ...options].join(' \\\n  ');
  return ['#!/bin/sh', 'cd "$(dirname "$0")" || exit', command];
}
