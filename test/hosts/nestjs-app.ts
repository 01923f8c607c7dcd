/** Every order of the items. */
function ordersOf(items: string[]): string[][] {
  if (items.length <= 1) return [items];
  return items.flatMap((item, i) => ordersOf(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
}

const METHOD_DECORATORS = ['@Get(PATH)', '@UseGuards(Login)', '@UseInterceptors(Envelope)', '@measured', '@Operation'];
const CLASS_DECORATORS = ['@Controller(PATH)', '@UseGuards(Login)', '@measured', '@Resource'];

export const METHOD_ORDERS = ordersOf(METHOD_DECORATORS);
export const CLASS_ORDERS = ordersOf(CLASS_DECORATORS);

const methods = METHOD_ORDERS.map(
  (order, i) => `${order.join(' ').replace('PATH', `'${i}/:id'`)}
    m${i}(@Param('id') id: number, @Query('note') note: string) { return { id, note, price: this.prices.of(id) }; }`,
);

const classes = CLASS_ORDERS.map(
  (order, i) => `${order.join(' ').replace('PATH', `'classes/${i}'`)}
  class C${i} {
    constructor(private readonly prices: Prices) {}
    @Get(':id') @Operation @UseInterceptors(Envelope) @HttpCode(202)
    async find(@Param('id') id: number) { return this.prices.of(id); }
  }`,
);

/** A NestJS application in TypeScript. It prints its URL once it listens. */
export const SOURCE = `
import 'reflect-metadata';
import {
  applyDecorators, Controller, Get, HttpCode, Injectable, Module, Param, Query, SetMetadata, UseGuards, UseInterceptors,
} from '@nestjs/common';
import { DiscoveryModule, DiscoveryService, MetadataScanner, NestFactory, Reflector } from '@nestjs/core';
import { ManagedAttribute, ManagedOperation, ManagedResource, MBeanExporter, MBeanServer } from '@vibe/backend-jmx';
import { measure, measured } from '@vibe/measure';
import { map } from 'rxjs';

const Operation = ManagedOperation();
const Resource = ManagedResource();

@Injectable()
class Login {
  constructor(private readonly reflector: Reflector) {}
  canActivate(context) {
    const role = this.reflector.get('role', context.getHandler()) ?? 'user';
    return context.switchToHttp().getRequest().headers.role === role;
  }
}

class Open { canActivate() { return true; } }
class Envelope { intercept(_, next) { return next.handle().pipe(map((data) => ({ data }))); } }

/** Converts by the declared type, which it learns from emitDecoratorMetadata. */
class ByType { transform(value, { metatype }) { return metatype === Number ? Number(value) : value; } }

@measured @Injectable() @Resource
class Prices {
  #factor = 2;
  of(id: number) { return id * this.#factor; }
  @ManagedAttribute() @measured getFactor() { return this.#factor; }
  @measured @ManagedAttribute() setFactor(factor: number) { this.#factor = factor; }
}

@Controller('methods') @Resource
class Methods {
  constructor(private readonly prices: Prices) {}
  ${methods.join('\n')}
}

${classes.join('\n')}

@SetMetadata('queue', 'mail')
class Jobs {
  #runs = 0;
  @SetMetadata('cron', 'daily') send() { return ++this.#runs; }
}

@Controller('proxied') @UseGuards(Login)
class Proxied { @Get() list() { return 'proxied'; } }

@Controller()
class Extras {
  constructor(private readonly discovery: DiscoveryService, private readonly reflector: Reflector) {}

  @Get('split') @UseGuards(Open) @measured @UseGuards(Login) @SetMetadata('role', 'admin')
  split() { return 'split'; }

  @applyDecorators(UseGuards(Login), measured(), SetMetadata('role', 'admin'), Get('combined'))
  combined() { return 'combined'; }

  /** Finds and runs jobs in the way of NestJS's own explorers. */
  @Get('jobs')
  jobs() {
    const { instance } = this.discovery.getProviders().find(({ token }) => token === Jobs);
    return new MetadataScanner().getAllMethodNames(Object.getPrototypeOf(instance)).map((key) => [
      this.reflector.get('queue', instance.constructor), this.reflector.get('cron', instance[key]), instance[key](),
    ]);
  }

  @Get('counts')
  counts() { return Object.fromEntries(measure.pointNames().map((name) => [name, measure.point(name).read().accessCount])); }

  @Get('beans')
  async beans() {
    const server = new MBeanServer();
    const exporter = new MBeanExporter(server);
    exporter.register(app.get(Prices), { objectName: 'shop:type=Prices' });
    exporter.register(app.get(Methods), { objectName: 'shop:type=Methods' });
    const factor = await server.getAttribute('shop:type=Prices', 'getFactor');
    const { attributes } = await server.getMBeanInfo('shop:type=Prices');
    const { operations } = await server.getMBeanInfo('shop:type=Methods');
    return {
      factor,
      attributes: attributes.map(({ name, writable }) => [name, writable]),
      parameterCounts: operations.map(({ parameters }) => parameters.length),
    };
  }
}

@Module({
  imports: [DiscoveryModule],
  controllers: [Methods, Extras, measure.monitor(Proxied), ${CLASS_ORDERS.map((_, i) => `C${i}`)}],
  providers: [Prices, { provide: Jobs, useFactory: () => measure.monitor(new Jobs()) }],
})
class Shop {}

const app = await NestFactory.create(Shop, { logger: ['error', 'warn'] });
await app.useGlobalPipes(new ByType()).listen(0, '127.0.0.1');
console.log(await app.getUrl());
`;
