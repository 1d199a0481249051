package io.millrace.scheduler.internal.query;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.codec.internal.Shape;
import io.millrace.codec.internal.Shapes;
import io.millrace.codec.internal.Slot;
import io.millrace.job.QueryException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns the keys and prefixes that a caller gives into a state's key bytes. */
record KeyEncoding(String state, Shape<Object> shape) {
  byte[] key(Object key) {
    var out = new ByteWriter();
    write("key", key, () -> shape.writeKey(key, out));
    return out.toByteArray();
  }

  byte[] prefix(List<?> start) {
    var out = new ByteWriter();
    List<Slot> fields = shape.fields();
    Shape<String> text = Shapes.stored(String.class);
    if (shape.keySignature().equals(text.keySignature())) {
      if (start.size() != 1 || !(start.get(0) instanceof String first)) {
        throw invalid("The keys of state '" + state + "' are texts, so a prefix is one text.");
      }
      write("prefix", first, () -> text.writeKey(first, out));
      // The last byte marks the end of the text.
      out.truncate(out.size() - 1);
    } else if (fields.isEmpty()) {
      throw invalid(
          "The keys of state '"
              + state
              + "' are neither texts nor records, so they have no prefix. Use a range.");
    } else if (start.size() > fields.size()) {
      throw invalid(
          "The prefix has "
              + start.size()
              + " values, but the keys of state '"
              + state
              + "' have "
              + fields.size()
              + " components.");
    } else {
      for (int i = 0; i < start.size(); i++) {
        Slot field = fields.get(i);
        Object value = start.get(i);
        write("prefix", value, () -> field.writeKey(value, out));
      }
    }
    return out.toByteArray();
  }

  private void write(String what, @Nullable Object value, Runnable writing) {
    try {
      writing.run();
    } catch (RuntimeException e) {
      throw invalid(
          "The "
              + what
              + " "
              + value
              + " does not fit state '"
              + state
              + "', whose keys are "
              + shape.keySignature()
              + (e instanceof MillraceException ? ": " + e.getMessage() : "")
              + ".");
    }
  }

  static QueryException invalid(String message) {
    return new QueryException(QueryException.Kind.INVALID, message);
  }
}
