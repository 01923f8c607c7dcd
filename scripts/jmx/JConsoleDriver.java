import java.awt.*;
import java.awt.event.InputEvent;
import java.io.*;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.*;
import javax.imageio.ImageIO;
import javax.swing.*;
import javax.swing.text.JTextComponent;
import javax.swing.tree.*;

/**
 * Loaded into the stock JConsole as an agent, to do what a person would: it clicks through the window, waits for
 * each view to show the expected text, and saves a picture of it. It touches nothing but Swing.
 */
public final class JConsoleDriver {
  // JConsole redirects System.out into a window of its own.
  private static final PrintStream terminal = System.out;
  private static Robot robot;

  public static void premain(String ignored) {
    new Thread(() -> {
      try {
        robot = new Robot();
        robot.setAutoDelay(40);
        drive();
        System.exit(0);
      } catch (Throwable error) {
        error.printStackTrace(terminal);
        capture("failure");
        System.exit(1);
      }
    }).start();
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

  private static void showTab(JTabbedPane tabs, String title) throws Exception {
    click(onSwing(() -> centre(tabs, tabs.getBoundsAt(tabs.indexOfTab(title)))));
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

  private static void expect(String view, String pattern) throws Exception {
    await(view + " to show " + pattern, () -> java.util.regex.Pattern.compile(pattern).matcher(visibleText()).find() ? true : null);
    robot.mouseMove(0, 0);
    robot.delay(1000);
    capture(view);
    terminal.println("JConsole shows: " + view);
  }

  private static String visibleText() throws Exception {
    List<Object> lines = new ArrayList<>();
    for (JLabel label : showing(JLabel.class)) lines.add(label.getText());
    for (JTextComponent text : showing(JTextComponent.class)) lines.add(text.getDocument().getText(0, text.getDocument().getLength()));
    for (JList<?> list : showing(JList.class)) addItems(lines, list);
    for (JTable table : showing(JTable.class)) {
      for (int row = 0; row < table.getRowCount(); row++) {
        for (int column = 0; column < table.getColumnCount(); column++) lines.add(table.getValueAt(row, column));
      }
    }
    StringBuilder text = new StringBuilder();
    for (Object line : lines) text.append(line).append('\n');
    return text.toString().replace("&nbsp;", " ").replace('\u00a0', ' ');
  }

  private static <T> void addItems(List<Object> lines, JList<T> list) {
    for (int i = 0; i < list.getModel().getSize(); i++) {
      Component cell = list.getCellRenderer().getListCellRendererComponent(list, list.getModel().getElementAt(i), i, false, false);
      if (cell instanceof JLabel) lines.add(((JLabel) cell).getText());
    }
  }

  private static Point button(String label) {
    for (JButton button : showing(JButton.class)) {
      if (label.equals(button.getText())) return centre(button, new Rectangle(button.getSize()));
    }
    return null;
  }

  private static Point centre(Component component, Rectangle part) {
    Point point = new Point((int) part.getCenterX(), (int) part.getCenterY());
    SwingUtilities.convertPointToScreen(point, component);
    return point;
  }

  private static void click(Point point) {
    robot.mouseMove(point.x, point.y);
    robot.mousePress(InputEvent.BUTTON1_DOWN_MASK);
    robot.mouseRelease(InputEvent.BUTTON1_DOWN_MASK);
  }

  private static <T> List<T> showing(Class<T> type) {
    List<Component> all = new ArrayList<>(List.of(Window.getWindows()));
    List<T> found = new ArrayList<>();
    for (int i = 0; i < all.size(); i++) {
      Component component = all.get(i);
      if (component instanceof Container) all.addAll(List.of(((Container) component).getComponents()));
      if (component.isShowing() && type.isInstance(component)) found.add(type.cast(component));
    }
    return found;
  }

  /** Waits until `find` gives the same answer twice in a row, as things slide into place. */
  private static <T> T await(String what, Callable<T> find) throws Exception {
    T previous = null;
    for (int tries = 0; tries < 120; tries++, Thread.sleep(500)) {
      T found = onSwing(find);
      if (found != null && found.equals(previous)) return found;
      previous = found;
    }
    throw new TimeoutException("Waited in vain for " + what + ". The window says:\n" + onSwing(JConsoleDriver::visibleText));
  }

  private static <T> T onSwing(Callable<T> action) throws Exception {
    FutureTask<T> task = new FutureTask<>(action);
    SwingUtilities.invokeLater(task);
    return task.get();
  }

  private static void capture(String name) {
    try {
      Rectangle screen = new Rectangle(Toolkit.getDefaultToolkit().getScreenSize());
      ImageIO.write(robot.createScreenCapture(screen), "png", new File(System.getProperty("driver.pictures"), name + ".png"));
    } catch (Exception error) {
      error.printStackTrace(terminal);
    }
  }
}
