import client from '@prometheus-io/client';
import { openWith } from './prom-client-api.js';

export const open = () => openWith(client);
