package io.millrace.runner.internal.progress;

import java.io.OutputStream;
import java.io.PrintStream;

/** A terminal's last line, which is redrawn in place and gives way to all other output. */
final class BottomLine {
  private static final String ERASE = "\r\033[K";

  // A line that wrapped could not be erased.
  private static final String WRAP_OFF = "\033[?7l";
  private static final String WRAP_ON = "\033[?7h";

  private final PrintStream terminal;
  private boolean shown;
  private boolean othersAreMidLine;

  BottomLine(PrintStream terminal) {
    this.terminal = terminal;
  }

  synchronized void show(String text) {
    if (!othersAreMidLine) {
      terminal.print(ERASE + WRAP_OFF + text + WRAP_ON);
      terminal.flush();
      shown = true;
    }
  }

  synchronized void erase() {
    if (shown) {
      terminal.print(ERASE);
      terminal.flush();
      shown = false;
    }
  }

  /** Returns a stream that erases the line before it writes to {@code target}. */
  OutputStream above(PrintStream target) {
    return new OutputStream() {
      @Override
      public void write(int oneByte) {
        write(new byte[] {(byte) oneByte}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) {
        if (length > 0) {
          pass(target, bytes, offset, length);
        }
      }
    };
  }

  private synchronized void pass(PrintStream target, byte[] bytes, int offset, int length) {
    erase();
    target.write(bytes, offset, length);
    target.flush();
    othersAreMidLine = bytes[offset + length - 1] != '\n';
  }
}
