package io.millrace.stream;

import io.millrace.stream.internal.PlanBuilder;

/**
 * A small table that streams look rows up in, with {@link Stream#enrich}. It is only a handle, of
 * use in the pipeline that declared it.
 */
@SuppressWarnings("UnusedTypeParameter") // They type the key and the row in enrich.
public final class ReferenceTable<K, V> {
  final PlanBuilder plan;
  private final String name;

  ReferenceTable(PlanBuilder plan, String name) {
    this.plan = plan;
    this.name = name;
  }

  public String name() {
    return name;
  }
}
