package io.millrace.sink.internal;

import io.millrace.bytes.ByteReader;
import io.millrace.io.OutputWriter;

/**
 * Writes a dataset's partition in a transaction, unless an earlier attempt has.
 *
 * @param done whether that attempt's mark was found, after it had been shut out
 * @param mark adds this attempt's mark to the transaction
 */
public record OnceWriter(OutputWriter transaction, boolean done, Runnable mark)
    implements OutputWriter {
  @Override
  public void write(ByteReader block) {
    if (!done) {
      transaction.write(block);
    }
  }

  @Override
  public void commit() {
    if (!done) {
      mark.run();
      transaction.commit();
    }
  }

  @Override
  public void close() {
    transaction.close();
  }
}
