import { Vibe } from '@vibe/api';
import { InfluxDBBackend } from '@vibe/backend-influxdb';
import { expectTypeOf } from 'vitest';

const backend = InfluxDBBackend.builder().v2().withBucket('b').withOrganization('o').done().withInterval('1m').build();

expectTypeOf(backend.stats.read().written).toBeNumber();
Vibe.builder().withBackend(backend).build().export(backend.stats).at('influxdb').done();

// @ts-expect-error done() comes first.
InfluxDBBackend.builder().v1().withDatabase('db').build();
