import { unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { floorIndex } from '../../base/search.js';
import type { Isa } from '../../isa/isa.js';
import type { Image } from '../../load/image.js';
import { type BaseEvidence, gatherBaseEvidence } from './base-evidence.js';

export interface BaseCandidate {
  /** Of the image's first byte. */
  readonly base: bigint;
  /** How many distinct numbers would point into the image. */
  readonly inside: number;
  /** How many of those would point at a function entry or a string. */
  readonly linedUp: number;
  /** By how many standard deviations that is more than chance gives. */
  readonly score: number;
}

interface BaseSearch {
  /** The best first. */
  readonly candidates: readonly BaseCandidate[];
  /** The first stands out enough to be believed. */
  readonly isClear: boolean;
}

const MAX_SPAN = 2 ** 28;
/** Of a pointer and a target. Large images vote with a sample of their targets, and are then scored with all. */
const MAX_PAIRS = 40e6;
const MIN_SAMPLE = 100;
const MIN_VOTES = 3;
const KEPT_PER_WINDOW = 8;
const SCORED = 128;
const REPORTED = 5;
/** Bases this far off keep the alignment of functions, so they show what lines up by chance. */
const CHANCE_SHIFTS = [-208, -112, -48, 48, 112, 208];
const CLEAR = { linedUp: 5, score: 3.5, lead: 1.5 };

/** Finds where a firmware image is loaded. Each pair of a pointer and a target votes for the base that joins them. */
export function findBase(image: Image, isa: Isa): BaseSearch {
  const segments = image.memory.segments.filter(({ executable }) => executable);
  if (segments.at(-1)!.address + segments.at(-1)!.size - segments[0]!.address > MAX_SPAN) {
    throw new BingraphError('the image spans more than 256 MiB, too much to search; pass --base ADDRESS');
  }
  const evidence = gatherBaseEvidence(image, isa, segments);
  const isTarget = new Uint8Array(evidence.size);
  for (const offset of [...evidence.entries, ...evidence.strings]) isTarget[offset] = 1;
  const { size } = evidence;
  // Offsets from a register line up too, but for a base that makes the image wrap around zero.
  const limit = 2 ** (8 * isa.pointerSize);
  const isPossible = (base: number) =>
    base % isa.alignment === 0 && (base < 0 ? isa.pointerSize === 8 && base + size <= 0 : base + size <= limit);
  const candidates = vote(evidence, isPossible)
    .map((base) => judge(base, evidence.pointers, isTarget))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .slice(0, REPORTED);
  const [best, second] = candidates;
  const isClear =
    best !== undefined &&
    best.linedUp >= CLEAR.linedUp &&
    best.score >= Math.max(CLEAR.score, CLEAR.lead * (second?.score ?? 0));
  return { candidates, isClear };
}

/** The bases with the most votes. They are counted a window at a time, and only where there are pointers. */
function vote({ pointers, entries, strings, size }: BaseEvidence, isPossible: (base: number) => boolean): number[] {
  const each = Math.max(MIN_SAMPLE, MAX_PAIRS / (2 * pointers.length));
  const targets = Float64Array.from(new Set([...sample(entries, each), ...sample(strings, each)])).sort();
  const votes = new Uint16Array(size);
  const windows = new Set<number>();
  for (const pointer of pointers) windows.add(Math.floor(pointer / size) - 1).add(Math.floor(pointer / size));
  const leaders: { base: number; votes: number }[] = [];
  for (const window of windows) {
    const start = window * size;
    const voters = between(pointers, start, start + 2 * size);
    if (voters.length < MIN_VOTES) continue;
    const popular: number[] = [];
    forEachVote(voters, targets, start, size, (slot) => {
      if (++votes[slot]! === MIN_VOTES && isPossible(start + slot)) popular.push(slot);
    });
    popular.sort((a, b) => votes[b]! - votes[a]!);
    for (const slot of popular.slice(0, KEPT_PER_WINDOW)) leaders.push({ base: start + slot, votes: votes[slot]! });
    forEachVote(voters, targets, start, size, (slot) => {
      votes[slot] = 0;
    });
  }
  leaders.sort((a, b) => b.votes - a.votes);
  return leaders.slice(0, SCORED).map(({ base }) => base);
}

/** Visits each vote for a base in [start, start + size), by its distance from `start`. */
function forEachVote(
  voters: Float64Array,
  targets: Float64Array,
  start: number,
  size: number,
  visit: (slot: number) => void,
) {
  for (const pointer of voters) {
    const distance = pointer - start;
    for (let i = floorIndex(targets, distance); i >= 0 && distance - targets[i]! < size; i--)
      visit(distance - targets[i]!);
  }
}

function judge(base: number, pointers: Float64Array, isTarget: Uint8Array): BaseCandidate {
  const inside = between(pointers, base, base + isTarget.length);
  const count = (shift: number) => inside.reduce((sum, pointer) => sum + (isTarget[pointer - base + shift] ?? 0), 0);
  const linedUp = count(0);
  const chance = CHANCE_SHIFTS.reduce((sum, shift) => sum + count(shift), 0) / CHANCE_SHIFTS.length;
  return {
    base: unsignedAddress(base),
    inside: inside.length,
    linedUp,
    score: (linedUp - chance) / Math.sqrt(chance + 1),
  };
}

function between(sorted: Float64Array, start: number, end: number): Float64Array {
  return sorted.subarray(floorIndex(sorted, start - 1) + 1, floorIndex(sorted, end - 1) + 1);
}

function sample(items: readonly number[], count: number): number[] {
  const step = Math.ceil(items.length / count);
  return items.filter((_, index) => index % step === 0);
}
