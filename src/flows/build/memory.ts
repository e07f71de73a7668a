import { groupBy } from '../../base/group.js';
import type { Value } from '../../ir/value.js';
import type { FlowGraph, Port } from '../graph.js';
import { inwardSteps, type Layouts, storeSteps } from '../memory/access.js';
import type { Globals } from '../memory/globals.js';
import { knownWritesOf } from '../memory/known-writes.js';
import { Objects } from '../memory/objects.js';
import { certain, type Place, type Root } from '../memory/place.js';
import type { Pointers } from '../memory/pointers.js';
import type { Replacement } from '../memory/replacements.js';
import { ZERO } from '../paths/offsets.js';
import { type Layout, type Range, STORED, THROUGH } from '../paths/range.js';
import { inverse, pop, push, type Steps } from '../paths/step.js';
import { Echoes, type Write } from './echoes.js';
import { erasuresOf } from './erasures.js';
import { noteOutside } from './outside.js';
import { History, type Touch, Versions } from './versions.js';

/** The node of what has no data in it. */
export const CONSTANT = -1;

type GlobalRead = Touch & { readonly address: number };

/** The edges of a function that go through memory. */
export class Memory implements Layouts {
  readonly pointerSize: number;
  private readonly histories = new Map<Root, History>();
  private readonly replacements: ReadonlyMap<Root, readonly Replacement[]>;
  private readonly globalReads: GlobalRead[] = [];
  private readonly frameAtEntry: number;
  private readonly exits: readonly Value[];
  private readonly objects: Objects;
  private readonly versions: Versions;
  private readonly echoes: Echoes;
  private readonly writers = new Map<Root, number[]>();

  constructor(
    private readonly graph: FlowGraph,
    private readonly pointers: Pointers,
    private readonly globals: Globals,
    /** The node that the users of a value take it from. */
    private readonly nodeOf: (value: Value) => number,
  ) {
    this.pointerSize = globals.pointerSize;
    this.frameAtEntry = graph.node(graph.form.address);
    this.exits = pointers.values.filter(({ op }) => op === 'return');
    const writes = knownWritesOf(pointers, globals.constantAt);
    const replacements = globals.analysis.replacementsOf(pointers, writes);
    this.replacements = groupBy(
      replacements.filter(({ isSure }) => isSure),
      ({ root }) => root,
    );
    this.objects = new Objects(pointers, writes, replacements);
    this.versions = new Versions(graph);
    this.echoes = new Echoes(globals.analysis.aliasesOf(pointers), writes, this, this.versions);
  }

  layoutOf(root: Root): Layout | undefined {
    return root === 'global' ? this.globals : this.objects.layoutOf(root);
  }

  reachOf(root: 'frame' | 'global', offset: number): number {
    if (root === 'global') return this.globals.reachOf(offset);
    const { frame } = this.graph.form;
    const object = frame.objects.findLast((local) => local.offset <= offset);
    if (object?.isExact) return object.offset + object.size;
    // No object runs from the locals on into the caller's frame, but for saved arguments that go on there.
    return offset < 0 && !this.graph.form.variadic ? 0 : Infinity;
  }

  /** Takes a value to a node, and with it what lies behind it at the statement. */
  pass(value: Value, statement: Value, node: number, steps: Steps = []): void {
    const places = this.pointers.placesOf(value);
    if (certain(places)?.root !== value) this.link(value, node, steps);
    for (const place of places) this.read(place, statement, node, [...inverse(inwardSteps(this, place)), ...steps]);
  }

  load(pointer: Value, range: Range, statement: Value, node: number, steps: Steps): void {
    const places = this.pointers.placesOf(pointer);
    // A loaded pointer keeps its target when its slot is given another.
    if (places.length === 0 || places.some(({ slots }) => slots.length > 0) || this.pointers.isOverfull(pointer))
      this.link(pointer, node, [pop(range), ...steps]);
    for (const place of places)
      this.read(place, statement, node, [...inverse(storeSteps(this, place, range)), ...steps]);
  }

  store(pointer: Value, range: Range, statement: Value, node: number): void {
    this.writeEach(pointer, statement, node, (place) => storeSteps(this, place, range));
  }

  /** What lies behind the node comes to lie behind the pointer. Returns whether that is anywhere. */
  writeBack(pointer: Value, statement: Value, node: number, steps: Steps = []): boolean {
    return this.writeEach(pointer, statement, node, (place) => [...steps, ...inwardSteps(this, place)]);
  }

  write({ root, steps }: Write, statement: Value, node: number): void {
    if (!this.writers.get(root)?.push(node)) this.writers.set(root, [node]);
    if (node !== CONSTANT) this.historyOf(root).writes.push({ statement, node, steps });
  }

  /** The port's data lies in these slots from the start, and what is written through them goes back to it. */
  holdInFrame({ inward, outward }: Port, slots: Range): void {
    this.graph.connect(inward, this.frameAtEntry, [push({ ...slots, marks: STORED })]);
    for (const exit of this.exits)
      this.read({ root: 'frame', slots: [], offsets: ZERO }, exit, outward!, [pop({ ...slots, marks: THROUGH })]);
    this.writers.set('rest', [CONSTANT]);
  }

  /** `outward` has the node for what is written through each parameter. */
  finish(outward: ReadonlyMap<Root, number>): void {
    const { graph } = this;

    for (const alias of this.echoes.aliases) {
      if (alias.holder.root !== 'global' || !this.isWritable(alias.target)) continue;
      this.write({ root: alias.target.root, steps: this.echoes.downward(alias) }, alias.statement, graph.readsGlobals);
    }
    for (const alias of this.echoes.aliases) {
      // A store has read its pointer's target itself, but a callee that keeps a pointer has no edges here.
      if (alias.statement.op === 'store' || alias.target.root !== 'global') continue;
      this.write({ root: alias.holder.root, steps: this.echoes.upward(alias) }, alias.statement, graph.readsGlobals);
    }
    const nothing = graph.node(graph.form.address);
    this.connectGlobals(this.historyOf('global'));
    for (const [root, history] of this.histories) {
      if (root === 'global') continue;
      if (root !== 'rest') history.erasures = erasuresOf(this.replacements.get(root) ?? [], root, this);
      noteOutside(graph, root, history, this.frameAtEntry, this.pointerSize);
      const first =
        root === 'rest' ? graph.rest!.inward : typeof root === 'string' ? this.frameAtEntry : this.nodeOf(root);
      this.versions.connect(history, first === CONSTANT ? nothing : first);
    }
    for (const [root, node] of outward) {
      graph.writers.set(node, this.writers.get(root) ?? []);
      const history = this.histories.get(root);
      const reads = this.exits.map((statement) => ({ statement, node, steps: [] }));
      // The caller keeps what was there before, so these versions start empty.
      if (history?.writes.length) this.versions.connect({ ...history, reads }, nothing);
    }
  }

  private link(value: Value, node: number, steps: Steps): void {
    const from = this.nodeOf(value);
    if (from !== CONSTANT) this.graph.connect(from, node, steps);
  }

  private read({ root, slots, offsets }: Omit<Place, 'way'>, statement: Value, node: number, steps: Steps): void {
    if (root === 'global') this.globalReads.push({ statement, node, steps, address: (slots[0] ?? offsets).low });
    else this.historyOf(root).reads.push({ statement, node, steps });
  }

  private isWritable({ root, slots, offsets }: Place): boolean {
    return root !== 'global' || slots.length > 0 || !this.globals.constantAt(offsets.low);
  }

  private writeEach(pointer: Value, statement: Value, node: number, stepsTo: (place: Place) => Steps): boolean {
    const places = this.pointers.placesOf(pointer).filter((place) => this.isWritable(place));
    let isComplete = !this.pointers.isOverfull(pointer);
    for (const place of places) {
      const write = { root: place.root, steps: stepsTo(place) };
      const found = node === CONSTANT ? undefined : this.echoes.of(write, pointer, statement);
      for (const each of [write, ...(found?.echoes ?? [])]) this.write(each, statement, node);
      isComplete &&= found?.isComplete ?? true;
    }
    const isNowhere = statement.op === 'store' && this.pointers.placesOf(pointer).length === 0;
    if (node !== CONSTANT && (!isComplete || isNowhere)) {
      const lost = this.graph.node(statement.site);
      const message = 'Not every place that this is written to is known.';
      if (!isComplete) this.graph.unplaced ??= { site: statement.site, message };
      this.graph.connect(node, lost);
      this.graph.losses.set(lost, { kind: 'depth', message, isForward: true });
    }
    return places.length > 0;
  }

  /** A read sees all that any function writes to a global, unless this one has just replaced that. */
  private connectGlobals(history: History): void {
    const { graph, versions } = this;
    // Most zeros are numbers, and asking where their objects end would lift other functions.
    const replacements = (this.replacements.get('global') ?? []).filter(({ isEmpty }) => !isEmpty);
    const relevant = new Set<Replacement>();
    for (const read of this.globalReads) {
      const { statement, address } = read;
      const before = replacements.filter(
        ({ start, end = start + 1, statement: at }) =>
          start <= address && address < end && versions.dominates(at, statement),
      );
      for (const replacement of before) relevant.add(replacement);
      if (before.length > 0) history.reads.push(read);
      else graph.connect(graph.readsGlobals, read.node, read.steps);
    }
    for (const { node, steps } of history.writes) graph.connect(node, graph.writesGlobals, steps);
    if (history.reads.length === 0) return;
    for (const { statement, effect } of graph.form.calls)
      if (!effect || effect.action || effect.partial)
        history.writes.push({ statement, node: graph.readsGlobals, steps: [] });
    history.erasures = erasuresOf([...relevant], 'global', this);
    versions.connect(history, graph.readsGlobals);
  }

  private historyOf(root: Root): History {
    const history = this.histories.get(root) ?? new History();
    this.histories.set(root, history);
    return history;
  }
}
