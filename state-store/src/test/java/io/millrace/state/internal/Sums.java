package io.millrace.state.internal;

import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.Cells;

/** One cell, which sums. */
record Sums() implements RowFormat {
  @Override
  public int width() {
    return 1;
  }

  @Override
  public boolean hasObjects() {
    return false;
  }

  @Override
  public void adopt(Cells state, int at, Cells partial, int from) {
    state.longs[at] = partial.longs[from];
  }

  @Override
  public void merge(Cells state, int at, Cells partial, int from) {
    state.longs[at] += partial.longs[from];
  }

  @Override
  public void write(Cells state, int at, ByteWriter out) {
    out.writeLong(state.longs[at]);
  }

  @Override
  public void read(ByteReader in, Cells state, int at) {
    state.longs[at] = in.readLong();
  }
}
