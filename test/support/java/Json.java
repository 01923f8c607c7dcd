import java.util.*;

/** Just enough JSON for the lines that the test client exchanges with Node. */
final class Json {
  private final String text;
  private int at;

  private Json(String text) {
    this.text = text;
  }

  /** Takes what JSON.stringify writes, which has no white space. */
  static Object parse(String text) {
    return new Json(text).value();
  }

  private Object value() {
    if (skip("null")) return null;
    if (skip("true")) return true;
    if (skip("false")) return false;
    if (skip("\"")) return string();
    if (skip("[")) {
      List<Object> list = new ArrayList<>();
      for (; !skip("]"); skip(",")) list.add(value());
      return list;
    }
    if (skip("{")) {
      Map<Object, Object> map = new LinkedHashMap<>();
      for (; !skip("}"); skip(",")) {
        Object key = value();
        skip(":");
        map.put(key, value());
      }
      return map;
    }
    int start = at;
    while (at < text.length() && ",]}".indexOf(text.charAt(at)) < 0) at++;
    return Double.valueOf(text.substring(start, at));
  }

  private String string() {
    StringBuilder result = new StringBuilder();
    while (!skip("\"")) {
      if (skip("\\u")) result.append((char) Integer.parseInt(text.substring(at, at += 4), 16));
      else if (skip("\\")) result.append("\"\\\b\f\n\r\t".charAt("\"\\bfnrt".indexOf(text.charAt(at++))));
      else result.append(text.charAt(at++));
    }
    return result.toString();
  }

  private boolean skip(String expected) {
    boolean found = text.startsWith(expected, at);
    if (found) at += expected.length();
    return found;
  }

  static String write(Object value) {
    if (value instanceof Map) {
      StringJoiner joined = new StringJoiner(",", "{", "}");
      ((Map<?, ?>) value).forEach((key, item) -> joined.add(write(String.valueOf(key)) + ":" + write(item)));
      return joined.toString();
    }
    if (value instanceof List) {
      StringJoiner joined = new StringJoiner(",", "[", "]");
      for (Object item : (List<?>) value) joined.add(write(item));
      return joined.toString();
    }
    if (!(value instanceof String)) return String.valueOf(value);
    StringBuilder quoted = new StringBuilder("\"");
    for (char c : ((String) value).toCharArray()) {
      if (c < ' ' || c > '~' || c == '"' || c == '\\') quoted.append("\\u").append(Integer.toHexString(0x10000 | c), 1, 5);
      else quoted.append(c);
    }
    return quoted.append('"').toString();
  }
}
