import java.lang.management.ManagementFactory;
import javax.management.ObjectName;

/** The peer: a JVM with as many beans as it is told, served by the JDK's own agent until its input ends. */
public final class JvmServer {
  public interface ValueMBean {
    Double getcurrentValue();
  }

  public static final class Value implements ValueMBean {
    private final double value;

    Value(double value) {
      this.value = value;
    }

    @Override
    public Double getcurrentValue() {
      return value;
    }
  }

  public static void main(String[] args) throws Exception {
    for (int id = 0; id < Integer.parseInt(args[0]); id++) {
      ManagementFactory.getPlatformMBeanServer().registerMBean(new Value(id), new ObjectName("vibe.bench:name=value,id=" + id));
    }
    System.out.println("ready");
    System.in.read();
  }
}
