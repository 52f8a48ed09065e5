import type { Place } from "../json/place.js";

/** `roots` are the folders in which a relative file name is looked up. The file must be inside `boundary`. */
export interface FileRoots {
  roots: readonly string[];
  boundary?: string;
}

export interface FileRef {
  name: string;
  folders: FileRoots;
  at: Place;
}
