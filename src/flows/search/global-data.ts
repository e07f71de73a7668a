import type { Rva } from '../../base/address.js';
import type { Globals, InitialPointer } from '../memory/globals.js';
import { exactly } from '../paths/offsets.js';
import { covers, depthOf, isLink, type Link, MOST_DEPTH } from '../paths/path.js';
import { bytesAt, overlaps, STORED, THROUGH } from '../paths/range.js';
import { follow, inverse, POINTER, pop, type Steps, toBase, window } from '../paths/step.js';

const MOST = { pathsPerAddress: 48, pointers: 512, likelyAddresses: 8 };

/** What a search has found in the globals of one binary. They hold it at all times. */
export class GlobalData {
  /** The functions whose addresses lie in the bytes that were asked for. */
  readonly functions = new Set<Rva>();
  private readonly known = new Map<number, Link[]>();

  constructor(
    private readonly globals: Globals,
    private readonly isForward: boolean,
  ) {}

  get isCrowded(): boolean {
    return this.known.size > MOST.likelyAddresses;
  }

  /** The paths that are new, with those that the pointers which the data starts with make of them. */
  add(first: Link): { readonly paths: Link[]; readonly isComplete: boolean } {
    const paths: Link[] = [];
    let isComplete = true;
    const note = (path: Link) => {
      const known = this.known.get(path.range.start) ?? [];
      if (known.some((other) => covers(other, path))) return;
      if (known.length >= MOST.pathsPerAddress || depthOf(path) > MOST_DEPTH) isComplete = false;
      else {
        this.known.set(path.range.start, [...known, path]);
        paths.push(path);
      }
    };
    note(first);
    for (const path of paths) {
      const { start, end } = path.range;
      const inside = this.globals.pointersIn(start, end);
      const leading = this.leadingTo(path);
      isComplete &&= inside.length <= MOST.pointers && leading.length <= MOST.pointers;
      for (const pointer of inside.slice(0, MOST.pointers)) {
        const code = this.globals.functionAt(pointer.target);
        const slot = bytesAt(pointer.slot, pointer.slot + this.globals.pointerSize);
        if (code === undefined) this.descend(path, pointer).forEach(note);
        else if (!isLink(path.rest) && overlaps(path.range, slot)) this.functions.add(code);
      }
      // Going backward, these ask what is written through the pointer, and nothing is written to a constant.
      if (!this.isForward && this.globals.constantAt(start) && depthOf(path) === 1) continue;
      for (const pointer of leading.slice(0, MOST.pointers))
        follow(inverse(this.through(pointer, this.isForward ? STORED : THROUGH)), path, true)
          .filter(isLink)
          .forEach(note);
    }
    return { paths, isComplete };
  }

  private leadingTo({ range }: Link): InitialPointer[] {
    return this.globals.pointersTo(this.globals.nearestStart(range.start), range.start + 1);
  }

  private descend(path: Link, pointer: InitialPointer): Link[] {
    if (!this.globals.holdsData(pointer.target) || (this.isForward && this.globals.constantAt(pointer.target)))
      return [];
    return follow(this.through(pointer, this.isForward ? THROUGH : STORED), path, true).filter(isLink);
  }

  /** From the slot to its target. */
  private through({ slot, target }: InitialPointer, marks: number): Steps {
    const { globals } = this;
    return [
      pop(bytesAt(slot, slot + globals.pointerSize, marks)),
      POINTER,
      ...toBase(exactly(target)),
      window(bytesAt(target, globals.reachOf(target))),
      { kind: 'in-object', layout: globals },
    ];
  }
}
