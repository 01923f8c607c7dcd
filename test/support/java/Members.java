import java.lang.management.ManagementFactory;
import java.lang.reflect.*;
import java.util.*;
import java.util.stream.Collectors;
import javax.management.MBeanServerConnection;

/** Calls every method of a platform MXBean's interface through the JDK's proxy, which checks the answers' types. */
public final class Members {
  /** Gives each method's `value`, or the class that it `threw`. Every long that a method takes is `id`. */
  public static Map<String, Object> callAll(MBeanServerConnection connection, String name, Class<?> type, long id) throws Exception {
    Object proxy = ManagementFactory.newPlatformMXBeanProxy(connection, name, type);
    Map<Class<?>, Object> arguments = Map.of(long.class, id, long[].class, new long[] {id}, int.class, 1, boolean.class, true);
    Map<String, Object> outcomes = new TreeMap<>();
    for (Method method : type.getMethods()) {
      Class<?>[] parameters = method.getParameterTypes();
      String signature = method.getName() + Arrays.stream(parameters).map(Class::getSimpleName).collect(Collectors.joining(",", "(", ")"));
      Object[] args = Arrays.stream(parameters).map(arguments::get).toArray();
      if (method.getName().equals("setVerbose")) args[0] = false;
      try {
        outcomes.put(signature, Collections.singletonMap("value", method.invoke(proxy, args)));
      } catch (InvocationTargetException error) {
        outcomes.put(signature, Map.of("threw", error.getCause().getClass().getName()));
      }
    }
    return outcomes;
  }
}
