import java.util.*;
import javax.management.*;
import javax.management.remote.*;

/** Reads lines of "URL CASE COUNT", runs the case that often, and prints the median call in nanoseconds. */
public final class Client {
  public static void main(String[] args) throws Exception {
    int beans = Integer.parseInt(args[0]);
    Map<String, MBeanServerConnection> connections = new HashMap<>();
    for (Scanner input = new Scanner(System.in); input.hasNext(); ) {
      String url = input.next();
      String name = input.next();
      long[] times = new long[input.nextInt()];
      if (!connections.containsKey(url)) {
        connections.put(url, JMXConnectorFactory.connect(new JMXServiceURL(url)).getMBeanServerConnection());
      }
      for (int i = 0; i < times.length; i++) {
        ObjectName one = new ObjectName("vibe.bench:name=value,id=" + i % beans);
        long start = System.nanoTime();
        boolean isRight = run(connections.get(url), name, one, i % beans, beans);
        times[i] = System.nanoTime() - start;
        if (!isRight) throw new IllegalStateException(name + " gave a wrong answer at " + url);
      }
      Arrays.sort(times);
      System.out.println(times[times.length / 2]);
    }
  }

  private static boolean run(MBeanServerConnection server, String name, ObjectName one, double id, int beans) throws Exception {
    switch (name) {
      case "getAttribute":
        return server.getAttribute(one, "currentValue").equals(id);
      case "queryNames":
        return server.queryNames(new ObjectName("vibe.bench:*"), null).size() == beans;
      case "queryMBeans":
        return server.queryMBeans(new ObjectName("vibe.bench:*"), null).size() == beans;
      case "QueryExp":
        return server.queryNames(null, Query.lt(Query.attr("currentValue"), Query.value(100))).size() == 100;
      default:
        return server.queryNames(null, Query.lt(Query.attr("absent"), Query.value(100))).isEmpty();
    }
  }
}
