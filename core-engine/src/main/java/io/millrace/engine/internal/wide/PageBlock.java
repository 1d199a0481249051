package io.millrace.engine.internal.wide;

import io.millrace.engine.internal.page.Holdings;
import io.millrace.engine.internal.page.Page;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.TaskContext;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.ArrayList;
import java.util.List;

/**
 * The pages of entries that one task has for one partition. They are serialized one at a time, so a
 * block need not fit in memory on either side.
 */
final class PageBlock implements Block {
  private static final long serialVersionUID = 1;

  /** A page, and how many entries it has. */
  record Counted(Page page, int entries) {}

  private transient List<Counted> pages;
  private transient Holdings holdings;

  PageBlock(List<Counted> pages, Holdings holdings) {
    this.pages = pages;
    this.holdings = holdings;
  }

  List<Counted> pages() {
    return pages;
  }

  @Override
  public void release() {
    holdings.close();
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    out.writeInt(pages.size());
    for (Counted each : pages) {
      out.writeInt(each.entries);
      out.writeInt(each.page.length());
      out.write(each.page.bytes());
    }
  }

  private void readObject(ObjectInputStream in) throws IOException {
    TaskContext context = TaskContext.current();
    pages = new ArrayList<>();
    holdings = new Holdings(context.worker().workspace());
    context.atFailure(holdings::close);
    for (int left = in.readInt(); left > 0; left--) {
      int entries = in.readInt();
      var bytes = new byte[in.readInt()];
      in.readFully(bytes);
      pages.add(new Counted(holdings.keep(bytes), entries));
    }
  }
}
