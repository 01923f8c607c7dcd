import java.awt.*;
import javax.swing.*;
import javax.swing.tree.*;

/** Takes JConsole through its six tabs, a chart and a notification. */
public final class JConsoleDriver extends SwingDriver {
  public static void premain(String ignored) {
    start(JConsoleDriver::drive);
  }

  private static void drive() throws Exception {
    click(await("the question about TLS", () -> button("Insecure connection")));
    JTabbedPane tabs = await("six enabled tabs", () -> {
      for (JTabbedPane found : showing(JTabbedPane.class)) if (found.getTabCount() == 6 && found.isEnabledAt(1)) return found;
      return null;
    });
    onSwing(() -> {
      SwingUtilities.getWindowAncestor(tabs).setBounds(new Rectangle(Toolkit.getDefaultToolkit().getScreenSize()));
      return null;
    });

    showTab(tabs, "MBeans");
    await("the tree", () -> {
      showing(JSplitPane.class).forEach(split -> split.setDividerLocation(230));
      return showing(JTree.class).isEmpty() ? null : true;
    });
    select("vibe.orders", "failures", "Notifications");
    click(await("the Subscribe button", () -> button("Subscribe")));
    expect("notifications", "Payment for order \\d+ was declined");
    select("vibe.orders", "waiting", "Attributes");
    Point value = await("the attribute", () -> {
      for (JTable table : showing(JTable.class)) {
        if (table.getRowCount() == 1 && "currentValue".equals(table.getValueAt(0, 0))) return centre(table, table.getCellRect(0, 1, false));
      }
      return null;
    });
    click(value);
    click(value);
    await("a chart", () -> showing(JTable.class).stream().anyMatch(table -> table.getRowHeight(0) > 100) ? true : null);
    // Long enough for the charts to have lines.
    Thread.sleep(Long.getLong("driver.seconds") * 1000);
    expect("chart", "currentValue");

    showTab(tabs, "Memory");
    expect("memory", "(?s)Used:.*[1-9][\\d,]* kbytes.*on Scavenge \\([1-9]");
    showTab(tabs, "Threads");
    expect("threads", "(?m)^main$");
    showTab(tabs, "Classes");
    expect("classes", "(?s)Current classes loaded:\\D*[1-9]");
    showTab(tabs, "VM Summary");
    expect("summary", "(?s)Node.js version " + System.getProperty("driver.version") + ".*Process CPU time:.*Total physical memory");
    showTab(tabs, "Overview");
    expect("overview", "(?s)(?=.*Used: [1-9])(?=.*Live: [1-9])(?=.*Loaded: [1-9])(?=.*CPU Usage: \\d)");
  }

  private static void select(String... labels) throws Exception {
    await(String.join("/", labels), () -> {
      for (JTree tree : showing(JTree.class)) {
        TreePath path = new TreePath(tree.getModel().getRoot());
        for (String label : labels) {
          tree.expandPath(path);
          TreeNode parent = (TreeNode) path.getLastPathComponent();
          for (int i = 0; i < parent.getChildCount(); i++) {
            if (parent.getChildAt(i).toString().startsWith(label)) path = path.pathByAddingChild(parent.getChildAt(i));
          }
          if (path.getLastPathComponent() == parent) return null;
        }
        tree.setSelectionPath(path);
        return path;
      }
      return null;
    });
  }
}
