import java.lang.reflect.*;
import java.math.*;
import java.util.*;
import javax.management.*;
import javax.management.openmbean.*;

/** Turns Java values into what Json can write. A map with the key "$" stands for what JSON lacks. */
final class Describe {
  static Object value(Object value) throws Exception {
    if (value == null || value instanceof String || value instanceof Boolean) return value;
    if (value instanceof BigDecimal || value instanceof ObjectName || value instanceof Enum || value instanceof Character) {
      return value.toString();
    }
    if (value instanceof BigInteger || value instanceof Long && Math.abs(((Long) value).doubleValue()) >= 0x1p53) {
      return tagged("bigint", value.toString());
    }
    if (value instanceof Number) return Double.isFinite(((Number) value).doubleValue()) ? value : tagged("number", value.toString());
    if (value instanceof Date) return tagged("date", ((Date) value).getTime());
    if (value instanceof TabularData) return list(((TabularData) value).values());
    if (value instanceof Set) return tagged("set", list((Set<?>) value));
    if (value instanceof Collection) return list((Collection<?>) value);
    if (value.getClass().isArray()) {
      List<Object> items = new ArrayList<>();
      for (int i = 0; i < Array.getLength(value); i++) items.add(value(Array.get(value, i)));
      return items;
    }
    Map<Object, Object> map = new LinkedHashMap<>();
    if (value instanceof CompositeData) {
      CompositeData data = (CompositeData) value;
      for (String key : data.getCompositeType().keySet()) map.put(key, value(data.get(key)));
    } else if (value instanceof Map) {
      for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) map.put(entry.getKey(), value(entry.getValue()));
    } else if (value instanceof Descriptor) {
      for (String key : ((Descriptor) value).getFieldNames()) map.put(key, String.valueOf(((Descriptor) value).getFieldValue(key)));
    } else {
      addProperties(map, value);
    }
    return tagged("object", map);
  }

  /** A class name, or for composite data the types of its items, each checked against the type it declares. */
  static Object type(Object value) {
    if (!(value instanceof CompositeData)) return value == null ? null : value.getClass().getName();
    CompositeData data = (CompositeData) value;
    Map<String, Object> types = new LinkedHashMap<>();
    for (String key : data.getCompositeType().keySet()) {
      Object item = data.get(key);
      OpenType<?> declared = data.getCompositeType().getType(key);
      types.put(key, item == null ? declared.getClassName() : declared.isValue(item) ? type(item) : "not a " + declared);
    }
    return types;
  }

  static Map<String, Object> error(Throwable error) {
    Map<String, Object> map = new LinkedHashMap<>();
    map.put("javaClass", error.getClass().getName());
    map.put("message", error.getMessage());
    if (error.getCause() != null) map.put("cause", error(error.getCause()));
    return map;
  }

  private static void addProperties(Map<Object, Object> map, Object bean) throws Exception {
    map.put("class", bean.getClass().getName());
    for (Method getter : bean.getClass().getMethods()) {
      String name = getter.getName().replaceFirst("^(get|is)(?=[A-Z])", "");
      if (name.equals(getter.getName()) || name.equals("Class") || getter.getParameterCount() > 0) continue;
      if (Modifier.isStatic(getter.getModifiers()) || !getter.canAccess(bean)) continue;
      map.put(name.equals("MBeanName") ? "mbeanName" : Character.toLowerCase(name.charAt(0)) + name.substring(1), value(getter.invoke(bean)));
    }
  }

  private static List<Object> list(Collection<?> values) throws Exception {
    List<Object> items = new ArrayList<>();
    for (Object item : values) items.add(value(item));
    return items;
  }

  private static Map<String, Object> tagged(String tag, Object value) {
    return Map.of("$", tag, "value", value);
  }
}
