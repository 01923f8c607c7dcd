export { type Field, fieldsOf } from './reader.js';
export { ProtobufWriter } from './writer.js';
