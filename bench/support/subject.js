// The process that one library is measured in. See subjects.js.
const [url, library, options] = process.argv.slice(2);
const { prepare } = await import(url);
const open = async (...args) => (await import(`../libraries/${library}.js`)).open(...args);
const methods = await prepare({ name: library, open }, JSON.parse(options));

process.on('message', async ({ name, args }) => process.send({ result: await methods[name](...args) }));
process.on('disconnect', () => process.exit());
process.send({});
