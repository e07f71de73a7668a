import { Library } from '../effects/library.js';
import type { Image } from '../load/image.js';
import { concurrencyOptions } from './concurrency-options.js';
import type { Configuration } from './sections.js';

/** The table of library functions for a run, with what its configuration adds. */
export function libraryFor(configuration: Configuration | undefined, image: Image): Library {
  return new Library(concurrencyOptions(configuration ?? {}, image).effects ?? [], image);
}
