import client from '@platformatic/prom-client';
import { openWith } from './prom-client-api.js';

export const open = () => openWith(client);
