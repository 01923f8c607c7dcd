import java.io.*;
import java.lang.management.ManagementFactory;
import java.net.*;
import java.rmi.server.RMIServerSocketFactory;
import java.util.*;
import javax.management.*;
import javax.management.openmbean.*;
import javax.management.remote.*;

/** What takes more than an expression. */
public final class Helpers {
  private static MBeanServerConnection ownServer;

  /** A filter that only a JVM with this class could run. */
  public static final class OwnFilter implements NotificationFilter {
    @Override
    public boolean isNotificationEnabled(Notification notification) {
      return true;
    }
  }

  /** This JVM's own beans, over its own RMI connector on loopback, to compare ours with. */
  public static synchronized MBeanServerConnection ownServer() throws IOException {
    if (ownServer != null) return ownServer;
    System.setProperty("java.rmi.server.hostname", "127.0.0.1");
    RMIServerSocketFactory loopback = port -> new ServerSocket(port, 0, InetAddress.getLoopbackAddress());
    JMXConnectorServer server = JMXConnectorServerFactory.newJMXConnectorServer(
        new JMXServiceURL("service:jmx:rmi://127.0.0.1"),
        Map.of("jmx.remote.rmi.server.socket.factory", loopback),
        ManagementFactory.getPlatformMBeanServer());
    server.start();
    return ownServer = JMXConnectorFactory.connect(server.getAddress()).getMBeanServerConnection();
  }

  public static JMXConnector connect(String url, Object credentials) throws IOException {
    Map<String, Object> environment = credentials == null ? null : Map.of(JMXConnector.CREDENTIALS, credentials);
    return JMXConnectorFactory.connect(new JMXServiceURL(url), environment);
  }

  /** Sends each notification to Node, under this channel's number. */
  public static NotificationListener listener(double channel) {
    return (notification, handback) -> {
      try {
        if (notification.getSource() instanceof JMXConnector) notification.setSource("connector");
        Evaluator.send(Map.of("channel", channel, "value", Describe.value(notification)));
      } catch (Exception error) {
        error.printStackTrace();
      }
    };
  }

  /** Takes keys and values in turn. */
  public static CompositeData composite(Object[] entries) throws Exception {
    int size = entries.length / 2;
    String[] keys = new String[size];
    Object[] values = new Object[size];
    OpenType<?>[] types = new OpenType<?>[size];
    for (int i = 0; i < size; i++) {
      keys[i] = (String) entries[2 * i];
      values[i] = entries[2 * i + 1];
      types[i] = values[i] instanceof CompositeData
          ? ((CompositeData) values[i]).getCompositeType()
          : openType(values[i] == null ? String.class : values[i].getClass());
    }
    return new CompositeDataSupport(new CompositeType("Object", "Object", keys, keys, types), keys, values);
  }

  private static OpenType<?> openType(Class<?> type) throws Exception {
    if (!type.isArray()) return (OpenType<?>) SimpleType.class.getField(type.getSimpleName().toUpperCase(Locale.ROOT)).get(null);
    if (type.getComponentType().isPrimitive()) return ArrayType.getPrimitiveArrayType(type);
    return ArrayType.getArrayType(openType(type.getComponentType()));
  }

  public static String serialize(Object value) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream output = new ObjectOutputStream(bytes)) {
      output.writeObject(value);
    }
    return Base64.getEncoder().encodeToString(bytes.toByteArray());
  }

  public static Object deserialize(String base64) throws Exception {
    return new ObjectInputStream(new ByteArrayInputStream(Base64.getDecoder().decode(base64))).readObject();
  }

  /** A bean for the JVM's own server, to compare ours with. Takes the names of attributes and their values in turn. */
  public static DynamicMBean bean(Object[] entries) {
    Map<Object, Object> values = new HashMap<>();
    for (int i = 0; i < entries.length; i += 2) values.put(entries[i], entries[i + 1]);
    return (DynamicMBean) java.lang.reflect.Proxy.newProxyInstance(
        Helpers.class.getClassLoader(),
        new Class<?>[] {DynamicMBean.class},
        (proxy, method, args) -> {
          if (method.getName().equals("getMBeanInfo")) return new MBeanInfo("Bean", "", null, null, null, null);
          if (method.getName().equals("getAttribute") && values.containsKey(args[0])) return values.get(args[0]);
          throw new AttributeNotFoundException();
        });
  }
}
