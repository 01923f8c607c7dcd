// Prints when it began to listen, and its memory a moment later.
const server = process
  .getBuiltinModule('node:http')
  .createServer()
  .listen(0, '127.0.0.1', () => {
    const milliseconds = performance.now();
    setTimeout(() => {
      globalThis.gc();
      const { rss, heapUsed } = process.memoryUsage();
      console.log(JSON.stringify({ milliseconds, rss: rss / 2 ** 20, heap: heapUsed / 2 ** 20 }));
      server.close();
    }, 200);
  });
