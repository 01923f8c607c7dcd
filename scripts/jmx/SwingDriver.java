import java.awt.*;
import java.awt.event.InputEvent;
import java.io.*;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.*;
import javax.imageio.ImageIO;
import javax.swing.*;
import javax.swing.text.JTextComponent;

/**
 * What it takes to work a stock Swing program from an agent inside it, as a person would: to click through the window,
 * wait for each view to show the expected text, and save a picture of it. It touches nothing but Swing.
 */
class SwingDriver {
  // The program may redirect System.out into a window of its own.
  private static final PrintStream terminal = System.out;
  private static Robot robot;

  interface Steps {
    void run() throws Exception;
  }

  /** Prints its verdict for swing.js, which ends the program: VisualVM lets no agent do that. */
  static void start(Steps steps) {
    new Thread(() -> {
      try {
        robot = new Robot();
        robot.setAutoDelay(40);
        steps.run();
        terminal.println("Passed.");
      } catch (Throwable error) {
        error.printStackTrace(terminal);
        capture("failure");
        terminal.println("Failed.");
      }
    }).start();
  }

  static void showTab(JTabbedPane tabs, String title) throws Exception {
    // A window that is still changing its size may miss a click.
    for (int tries = 0; tries < 20 && onSwing(() -> tabs.getSelectedIndex() != tabs.indexOfTab(title)); tries++) {
      click(onSwing(() -> centre(tabs, tabs.getBoundsAt(tabs.indexOfTab(title)))));
      Thread.sleep(500);
    }
  }

  static void expect(String view, String pattern) throws Exception {
    await(view + " to show " + pattern, () -> java.util.regex.Pattern.compile(pattern).matcher(visibleText()).find() ? true : null);
    robot.mouseMove(0, 0);
    robot.delay(1000);
    capture(view);
    terminal.println("It shows: " + view);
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

  static Point button(String label) {
    for (AbstractButton button : showing(AbstractButton.class)) {
      if (button.isEnabled() && label.equals(button.getText())) return centre(button, new Rectangle(button.getSize()));
    }
    return null;
  }

  static Point centre(Component component, Rectangle part) {
    Point point = new Point((int) part.getCenterX(), (int) part.getCenterY());
    SwingUtilities.convertPointToScreen(point, component);
    return point;
  }

  static void click(Point point) {
    robot.mouseMove(point.x, point.y);
    robot.mousePress(InputEvent.BUTTON1_DOWN_MASK);
    robot.mouseRelease(InputEvent.BUTTON1_DOWN_MASK);
  }

  static <T> List<T> showing(Class<T> type) {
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
  static <T> T await(String what, Callable<T> find) throws Exception {
    T previous = null;
    for (int tries = 0; tries < 120; tries++, Thread.sleep(500)) {
      T found = onSwing(find);
      if (found != null && found.equals(previous)) return found;
      previous = found;
    }
    throw new TimeoutException("Waited in vain for " + what + ". The window says:\n" + onSwing(SwingDriver::visibleText));
  }

  static <T> T onSwing(Callable<T> action) throws Exception {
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
