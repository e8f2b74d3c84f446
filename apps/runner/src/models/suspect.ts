import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

/**
 * The model whose first load is under way. One that brings the server down would otherwise be tried by every new
 * replica, and keep all the others down too. It is in a file, as the kernel may end the runner along with the server.
 */
export class Suspect {
  readonly #file: string;
  #id: string | null;

  constructor(file: string) {
    this.#file = file;
    this.#id = (existsSync(file) && readFileSync(file, 'utf8')) || null;
  }

  /** An earlier one stays, since the server has not answered since. */
  name(id: string): void {
    if (this.#id) return;
    this.#id = id;
    writeFileSync(this.#file, id);
  }

  /** Returns whom it cleared. */
  clear(only?: string): string | null {
    const id = this.#id;
    if (!id || (only && only !== id)) return null;
    this.#id = null;
    rmSync(this.#file, { force: true });
    return id;
  }
}
