import type { Ref } from '../objects.js';
import type { Thread } from '../threads.js';
import { keyOfRef } from '../values.js';

interface Process {
  /** What its static sensitivity names: a port, a channel or an event, and for an edge which one. */
  readonly sensitivity: Map<string, { readonly source: Ref; readonly edge: string }>;
  /** It runs once at the start of simulation. */
  initializes: boolean;
}

/** What elaboration has built. */
export class Design {
  /** By the address of their `sc_module` part. */
  readonly modules = new Map<string, { readonly ref: Ref; readonly name: string }>();
  /** Primitive channels, by the address of their `sc_prim_channel` part. */
  readonly channels = new Map<string, Ref>();
  /** What each port is bound to: a channel's interface, or a port of the module around it. */
  readonly ports = new Map<
    string,
    { readonly ref: Ref; readonly interfaces: Map<string, Ref>; readonly parents: Set<string> }
  >();
  readonly processes = new Map<Thread, Process>();
  /** The process that sensitivity is being declared for. */
  current: Thread[] = [];

  port(ref: Ref) {
    const key = keyOfRef(ref);
    const port = this.ports.get(key) ?? { ref, interfaces: new Map(), parents: new Set<string>() };
    this.ports.set(key, port);
    return port;
  }

  /** The channels that a port reaches; for anything else, itself. */
  channelsBehind(ref: Ref): Ref[] {
    if (!this.ports.has(keyOfRef(ref))) return [ref];
    const chain = new Set([keyOfRef(ref)]);
    for (const key of chain) for (const parent of this.ports.get(key)?.parents ?? []) chain.add(parent);
    return [...chain].flatMap((key) => [...(this.ports.get(key)?.interfaces.values() ?? [])]);
  }
}
