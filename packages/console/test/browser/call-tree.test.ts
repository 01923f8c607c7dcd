import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hottest, treeOf, weightMatching } from '../../browser/diagnostics/call-tree.ts';
import { layOut } from '../../browser/diagnostics/flame-layout.ts';
import { originOf, shortLocationOf } from '../../browser/diagnostics/places.ts';

const frame = (functionName, url = 'file:///app/a.js') => ({ functionName, url, lineNumber: 0, columnNumber: 0 });
const outline = ({ functionName, self, total, children }) => [functionName, self, total, ...children.map(outline)];

test('a sample lasts until the next, idle time is left out, and a recursion counts once', () => {
  const root = treeOf({
    nodes: [
      { id: 1, callFrame: frame('(root)', ''), children: [2, 3, 6] },
      { id: 2, callFrame: frame('(idle)', '') },
      { id: 3, callFrame: frame('walk'), children: [4] },
      { id: 4, callFrame: frame('walk'), children: [5] },
      { id: 5, callFrame: frame('visit') },
      { id: 6, callFrame: frame('walk') },
    ],
    samples: [2, 3, 4, 5, 6, 2],
    timeDeltas: [500_000, 90_000, 1000, 2000, 8000, 4000],
  });
  expect(outline(root)).toEqual(['(root)', 0, 15, ['walk', 5, 15, ['walk', 2, 10, ['visit', 8, 8]]]]);
  expect(hottest(root).map(({ functionName, self, total }) => [functionName, self, total])).toEqual([
    ['visit', 8, 8],
    ['walk', 7, 15],
  ]);
  expect(['walk', 'isi', 'nothing'].map((search) => weightMatching(root, search))).toEqual([15, 8, 0]);
});

test('no weight is lost, and each bar lies below its caller and beside its neighbours', () => {
  const { node } = fc.letrec((tie) => ({
    node: fc.record({
      callFrame: fc.constantFrom('a', 'b', 'c').map(frame),
      selfSize: fc.nat(1000),
      children: fc.oneof({ maxDepth: 4 }, fc.constant([]), fc.array(tie('node'), { maxLength: 4 })),
    }),
  }));
  const sizeOf = ({ selfSize, children }) => children.reduce((sum, child) => sum + sizeOf(child), selfSize);
  fc.assert(
    fc.property(node, fc.nat(), (head, choice) => {
      const root = treeOf({ head });
      expect(root.total).toBe(sizeOf(head));
      expect(hottest(root).reduce((sum, { self }) => sum + self, root.self)).toBe(root.total);
      fc.pre(root.total > 0);

      const whole = layOut(root, 0.002);
      const zoomed = whole[choice % whole.length].call;
      const bars = layOut(zoomed, 0.002);
      expect(bars.find(({ call }) => call === zoomed)).toMatchObject({ left: 0, width: 1 });
      const rightEdges = [];
      for (const { call, depth, left, width } of bars.slice(1)) {
        const caller = bars.find((bar) => bar.call === call.parent);
        expect(depth).toBe(caller.depth + 1);
        expect(left + 1e-9).toBeGreaterThan(Math.max(caller.left, rightEdges[depth] ?? 0));
        expect((rightEdges[depth] = left + width)).toBeLessThan(caller.left + caller.width + 1e-9);
      }
    }),
  );
});

test.each([
  ['file:///app/my%20shop/cart.ts', 'own', 'my shop/cart.ts:7'],
  ['file:///app/100%/cart.ts', 'own', '100%/cart.ts:7'],
  ['file:///app/node_modules/.pnpm/a@1/node_modules/@scope/a/lib/x.js', 'dependency', '@scope/a/lib/x.js:7'],
  ['C:\\app\\node_modules\\a\\x.js', 'dependency', 'a\\x.js:7'],
  ['node:internal/timers', 'runtime', 'node:internal/timers:7'],
  ['', 'runtime', ''],
])('%j is %s, at %j', (url, origin, location) => {
  const place = { functionName: 'f', url, line: 7 };
  expect([originOf(place), shortLocationOf(place)]).toEqual([origin, location]);
});
