package io.millrace.engine.internal.stage;

import io.millrace.engine.internal.lineage.Boundary;
import io.millrace.engine.internal.lineage.Dependency;
import io.millrace.engine.internal.lineage.Node;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * What one stage reads.
 *
 * @param boundaries those at which it begins
 * @param local whether any of its nodes must be computed on the driver's machine
 */
record Inputs(List<Boundary> boundaries, boolean local) {
  /** Follows narrow dependencies up to boundaries, or to datasets that are cached whole. */
  static Inputs of(Node<?> last, Predicate<Node<?>> isCached) {
    var boundaries = new LinkedHashSet<Boundary>();
    boolean local = false;
    Set<Node<?>> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
    for (var waiting = new ArrayDeque<Node<?>>(List.of(last)); !waiting.isEmpty(); ) {
      Node<?> node = waiting.removeFirst();
      if (isCached.test(node)) {
        continue;
      }
      local |= node.isLocal();
      for (Dependency edge : node.dependencies()) {
        if (edge instanceof Boundary boundary) {
          boundaries.add(boundary);
        } else if (seen.add(edge.parent())) {
          waiting.add(edge.parent());
        }
      }
    }
    return new Inputs(List.copyOf(boundaries), local);
  }
}
