// Compiled by decorators.test.ts in each decorator mode.
import { ManagedAttribute, ManagedOperation, ManagedResource } from '@vibe/backend-jmx';

@ManagedResource({ objectName: 'shop:name=Orders', description: 'Orders that wait for review' })
export class Orders {
  queue = ['new', 'new', 'held'];
  password = '';
  private max = 10;

  @ManagedAttribute({ description: 'How many wait', type: 'long' })
  get waiting() {
    return this.queue.length;
  }

  @ManagedAttribute()
  region = 'north';

  @ManagedAttribute({ writable: true, type: 'string' })
  note?: string;

  @ManagedAttribute()
  accessor paused = false;

  @ManagedAttribute({ type: 'int' })
  get limit() {
    return this.max;
  }

  set limit(value) {
    this.max = Math.min(value, 100);
  }

  @ManagedAttribute({ type: 'string' })
  set secret(value: string) {
    this.password = value;
  }

  @ManagedAttribute({ name: 'oldest' })
  async findOldest() {
    return this.queue[0];
  }

  @ManagedOperation({
    description: 'Counts the orders in a status',
    parameters: [{ name: 'status', type: 'string', description: 'Such as held' }],
    returns: 'long',
  })
  async countIn(status: string) {
    return this.queue.filter((order) => order === status).length;
  }

  @ManagedOperation({ returns: 'void' })
  clear = () => {
    this.queue = [];
  };

  hidden() {}
}

@ManagedResource({ objectName: 'shop:name=RushOrders' })
export class RushOrders extends Orders {
  @ManagedAttribute({ description: 'How many rush' })
  override get waiting() {
    return 1;
  }

  @ManagedOperation()
  echo(value: unknown) {
    return value;
  }
}
