package io.millrace.benchmarks.workload;

import java.nio.ByteBuffer;

/** Expects one row, whose value is the number of records in the input. */
public final class RecordCount implements Answer {
  private final long records;
  private boolean seen;

  public RecordCount(Backlog backlog) {
    records = backlog.records();
  }

  @Override
  public void accept(ByteBuffer key, ByteBuffer value) {
    if (seen || RowText.lastNumber(value) != records) {
      throw new WrongAnswerException(key, value, "should be the only one, and count " + records);
    }
    seen = true;
  }

  @Override
  public long missing() {
    return seen ? 0 : 1;
  }
}
