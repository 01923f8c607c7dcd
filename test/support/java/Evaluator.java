import java.io.*;
import java.lang.invoke.MethodType;
import java.lang.reflect.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.concurrent.*;

/** Evaluates the expression on each line of its input by reflection, and answers on a line of its output. */
public final class Evaluator {
  private static final Map<Object, Object> kept = new ConcurrentHashMap<>();

  public static void main(String[] args) throws IOException {
    ExecutorService threads = Executors.newCachedThreadPool();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      Map<?, ?> request = (Map<?, ?>) Json.parse(line);
      threads.execute(() -> answer(request));
    }
    Runtime.getRuntime().halt(0);
  }

  static void send(Object message) {
    System.out.println(Json.write(message));
  }

  private static void answer(Map<?, ?> request) {
    Map<String, Object> answer = new HashMap<>(Map.of("id", request.get("id")));
    try {
      if (request.containsKey("forget")) kept.remove(request.get("forget"));
      Object result = evaluate(request.get("expression"));
      if (request.containsKey("keep")) kept.put(request.get("id"), result);
      else answer.put("value", Describe.value(result));
      answer.put("type", Describe.type(result));
    } catch (Throwable error) {
      answer.put("error", Describe.error(error instanceof InvocationTargetException ? error.getCause() : error));
    }
    send(answer);
  }

  private static Object evaluate(Object expression) throws Exception {
    if (!(expression instanceof Map)) return expression;
    Map<?, ?> node = (Map<?, ?>) expression;
    String name = (String) node.get("name");
    List<Object> args = new ArrayList<>();
    for (Object argument : (List<?>) node.get("args")) args.add(evaluate(argument));
    switch ((String) node.get("op")) {
      case "kept":
        return kept.get(args.get(0));
      case "class":
        return type(name);
      case "array":
        Object array = Array.newInstance(type(name), args.size());
        for (int i = 0; i < args.size(); i++) Array.set(array, i, args.get(i));
        return array;
      case "new":
        for (Constructor<?> constructor : type(name).getConstructors()) {
          if (fits(constructor, args)) return constructor.newInstance(args.toArray());
        }
        throw new NoSuchMethodException("new " + name + args);
      case "static":
        int dot = name.lastIndexOf('.');
        return call(type(name.substring(0, dot)), null, name.substring(dot + 1), args);
      default:
        Object target = args.remove(0);
        return call(target.getClass(), target, name, args);
    }
  }

  /** Looks through the supertypes too, as the class of an object is often not public. */
  private static Object call(Class<?> start, Object target, String name, List<Object> args) throws Exception {
    Deque<Class<?>> types = new ArrayDeque<>(List.of(start));
    for (Class<?> type; (type = types.poll()) != null; ) {
      for (Method method : type.getMethods()) {
        if (!method.getName().equals(name) || Modifier.isStatic(method.getModifiers()) != (target == null)) continue;
        if (fits(method, args) && method.canAccess(target)) return method.invoke(target, args.toArray());
      }
      types.addAll(List.of(type.getInterfaces()));
      if (type.getSuperclass() != null) types.add(type.getSuperclass());
    }
    throw new NoSuchMethodException(start.getName() + "." + name + args);
  }

  private static boolean fits(Executable executable, List<Object> args) {
    Class<?>[] types = executable.getParameterTypes();
    if (types.length != args.size()) return false;
    for (int i = 0; i < types.length; i++) {
      Class<?> boxed = MethodType.methodType(types[i]).wrap().returnType();
      if (args.get(i) == null ? types[i].isPrimitive() : !boxed.isInstance(args.get(i))) return false;
    }
    return true;
  }

  private static Class<?> type(String name) throws ClassNotFoundException {
    for (Class<?> primitive : List.of(boolean.class, int.class, long.class, double.class)) {
      if (primitive.getName().equals(name)) return primitive;
    }
    return Class.forName(name);
  }
}
