package io.millrace.scheduler.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.job.QueryException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.zip.CRC32;

/**
 * Writes and reads one state's cursors. A cursor is a place between two keys, so it is good across
 * batches and restarts. It ends in a checksum, since one that was cut short would be another place.
 */
record Cursors(String state) {
  /** Returns the shortest cursor that lies after one key, and not after the next. */
  String between(byte[] last, byte[] next) {
    return encode(Arrays.copyOf(next, Arrays.mismatch(last, next) + 1));
  }

  /** Returns the bytes from which a cursor's keys go on. */
  byte[] placeOf(String cursor) {
    byte[] bytes;
    try {
      bytes = Base64.getUrlDecoder().decode(cursor);
    } catch (IllegalArgumentException e) {
      throw foreign(cursor);
    }
    byte[] place = Arrays.copyOf(bytes, Math.max(0, bytes.length - Integer.BYTES));
    if (!encode(place).equals(cursor)) {
      throw foreign(cursor);
    }
    return place;
  }

  private String encode(byte[] place) {
    var checksum = new CRC32();
    checksum.update(state.getBytes(UTF_8));
    checksum.update(place);
    ByteBuffer bytes = ByteBuffer.allocate(place.length + Integer.BYTES);
    bytes.put(place).putInt((int) checksum.getValue());
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.array());
  }

  private QueryException foreign(String cursor) {
    return KeyEncoding.invalid(
        "The cursor '" + cursor + "' is not from a page of state '" + state + "'.");
  }
}
