package io.millrace.connector;

import io.millrace.io.Encoder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;

/**
 * Writes records as files. It is an immutable value. A file starts as a draft, which is the header
 * followed by rows, so that it can be cut back to any commit. If the draft is not yet the file, it
 * is packed when it is complete.
 */
public interface FileEncoding<T> extends Serializable {
  /** Returns how the names of its files end, such as {@code jsonl}. */
  String extension();

  /** Returns the bytes that each draft starts with. */
  default byte[] header() {
    return new byte[0];
  }

  /** Returns an encoder whose output includes whatever separates one row from the next. */
  Encoder<T> rowEncoder();

  /** Says whether a draft must go through {@link #pack} to become the file. */
  default boolean needsPacking() {
    return false;
  }

  /** Turns a draft, which an earlier version of the job may have written, into the file. */
  default void pack(InputStream draft, OutputStream file) throws IOException {
    draft.transferTo(file);
  }
}
