// The runtime, in a worker, so that a slow formula never holds up typing.

const PATIENCE_SECONDS = 10;

/** The worker's whole program. Its first message is the module, and each later one a request. */
function serveRequests() {
  let runtime;
  onmessage = ({ data }) => {
    if (!runtime) return void (runtime = new WebAssembly.Instance(data).exports);
    // The memory may grow in any call, which detaches every view of it.
    const buffer = (length) => {
      const address = runtime.buffer(length) >>> 0;
      return new Uint8Array(runtime.memory.buffer, address, length);
    };
    const request = new TextEncoder().encode(JSON.stringify(data));
    buffer(request.length).set(request);
    const [seed] = crypto.getRandomValues(new BigUint64Array(1));
    postMessage(JSON.parse(new TextDecoder().decode(buffer(runtime.answer(seed)))));
  };
}

class Engine {
  #module = Engine.#compile();
  #program = URL.createObjectURL(new Blob([`(${serveRequests})()`], { type: 'text/javascript' }));
  #worker;

  static async #compile() {
    const packed = Uint8Array.from(atob(byId('runtime').textContent), (byte) => byte.charCodeAt(0));
    const bytes = new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'));
    return WebAssembly.compile(await new Response(bytes).arrayBuffer());
  }

  /** Answers one request at a time. A worker that fails or takes too long is replaced. */
  async ask(request) {
    const module = await this.#module;
    if (!this.#worker) (this.#worker = new Worker(this.#program)).postMessage(module);
    let timer;
    try {
      return await new Promise((resolve, reject) => {
        const giveUp = () => reject(new Error(`there was no answer in ${PATIENCE_SECONDS} seconds`));
        timer = setTimeout(giveUp, PATIENCE_SECONDS * 1000);
        this.#worker.onmessage = ({ data }) => resolve(data);
        this.#worker.onerror = ({ message }) => reject(new Error(message));
        this.#worker.postMessage(request);
      });
    } catch (error) {
      this.#worker.terminate();
      this.#worker = undefined;
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}
