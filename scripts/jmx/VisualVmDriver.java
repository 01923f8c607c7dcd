import java.awt.*;
import javax.swing.*;

/** Takes VisualVM through the tabs of an application, and a thread dump. */
public final class VisualVmDriver extends SwingDriver {
  public static void premain(String ignored) {
    start(VisualVmDriver::drive);
  }

  private static void drive() throws Exception {
    JTabbedPane tabs = await("the application's tabs", () -> {
      for (JTabbedPane found : showing(JTabbedPane.class)) if (found.indexOfTab("Threads") >= 0) return found;
      return null;
    });
    onSwing(() -> {
      SwingUtilities.getWindowAncestor(tabs).setBounds(new Rectangle(Toolkit.getDefaultToolkit().getScreenSize()));
      return null;
    });
    expect("overview", "JVM: Node.js \\(" + System.getProperty("driver.version"));
    showTab(tabs, "Monitor");
    // Long enough for the charts to have lines.
    Thread.sleep(Long.getLong("driver.seconds") * 1000);
    expect("monitor", "(?s)(?=.*CPU usage: \\d)(?=.*Used: [1-9])(?=.*Live: [1-9])(?=.*Total loaded: [1-9])");
    showTab(tabs, "Threads");
    expect("threads", "Live threads:\\s*[1-9]");
    click(await("the button for a dump", () -> button("Thread Dump")));
    expect("dump", "(?s)Full thread dump Node.js.*\"main\"");
    showTab(tabs, "Sampler");
    click(await("the button for sampling", () -> button("CPU")));
    click(await("the threads' times", () -> button("Thread CPU time")));
    expect("sampler", "(?m)^main$");
  }
}
