package io.millrace.state.internal;

import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Cells sorted by place, as a treap that is never changed: a write copies the path to its cell and
 * gives a new root. A reader of an earlier batch thus needs only the root of that time, and a key
 * with one cell costs one node. Ranks are random, but decide only the shape. Null is the empty
 * tree.
 */
final class CellTree {
  private CellTree() {}

  static @Nullable Cell find(@Nullable Cell root, byte[] place) {
    Cell node = root;
    while (node != null) {
      int order = Arrays.compareUnsigned(place, node.place);
      if (order == 0) {
        break;
      }
      node = order < 0 ? node.before : node.after;
    }
    return node;
  }

  /** Returns the first cell after a place, or at it if that is included. */
  static @Nullable Cell following(@Nullable Cell root, byte[] place, boolean included) {
    Cell found = null;
    for (Cell node = root; node != null; ) {
      if (Arrays.compareUnsigned(place, node.place) < (included ? 1 : 0)) {
        found = node;
        node = node.before;
      } else {
        node = node.after;
      }
    }
    return found;
  }

  /** Returns the last cell before a place, or the last of all if there is none. */
  static @Nullable Cell preceding(@Nullable Cell root, byte @Nullable [] place) {
    Cell found = null;
    for (Cell node = root; node != null; ) {
      if (KeyChoice.isBefore(node.place, place)) {
        found = node;
        node = node.after;
      } else {
        node = node.before;
      }
    }
    return found;
  }

  /** Returns the tree with a new cell, in place of any that is at its place. */
  static Cell with(@Nullable Cell root, Cell cell) {
    if (root == null) {
      return cell;
    }
    int order = Arrays.compareUnsigned(cell.place, root.place);
    if (order == 0) {
      return new Cell(cell, root.rank, root.before, root.after);
    }
    Cell child = with(order < 0 ? root.before : root.after, cell);
    if (child.rank <= root.rank) {
      return order < 0 ? between(root, child, root.after) : between(root, root.before, child);
    }
    return order < 0
        ? between(child, child.before, between(root, child.after, root.after))
        : between(child, between(root, root.before, child.before), child.after);
  }

  static @Nullable Cell without(@Nullable Cell root, byte[] place) {
    if (root == null) {
      return null;
    }
    int order = Arrays.compareUnsigned(place, root.place);
    if (order == 0) {
      return joined(root.before, root.after);
    }
    return order < 0
        ? between(root, without(root.before, place), root.after)
        : between(root, root.before, without(root.after, place));
  }

  static void forEach(@Nullable Cell root, Consumer<Cell> action) {
    for (Cell node = root; node != null; node = node.after) {
      forEach(node.before, action);
      action.accept(node);
    }
  }

  private static @Nullable Cell joined(@Nullable Cell low, @Nullable Cell high) {
    if (low == null || high == null) {
      return low == null ? high : low;
    }
    return low.rank > high.rank
        ? between(low, low.before, joined(low.after, high))
        : between(high, joined(low, high.before), high.after);
  }

  private static Cell between(Cell cell, @Nullable Cell before, @Nullable Cell after) {
    return new Cell(cell, cell.rank, before, after);
  }
}
