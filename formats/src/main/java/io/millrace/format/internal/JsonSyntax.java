package io.millrace.format.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.HexFormat;

/**
 * Steps over JSON in a byte array, and checks it on the way. Each method takes the index of a token
 * and returns the index after it, or {@link #FAIL}. The array has {@link #PADDING} readable bytes
 * after {@code end}.
 */
final class JsonSyntax {
  static final int FAIL = -1;
  static final int PADDING = 16;

  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final int MAX_DEPTH = 64;
  private static final int MAX_NUMBER_BYTES = 100;

  private JsonSyntax() {}

  static long word(byte[] bytes, int at) {
    return (long) WORD.get(bytes, at);
  }

  /** Returns the number that eight digits spell, or {@link #FAIL} if any byte is no digit. */
  static long eightDigits(byte[] bytes, int at) {
    long word = word(bytes, at);
    long digits = word - '0' * ONES;
    if (((digits | (word + (0x7F - '9') * ONES)) & (ONES << 7)) != 0) {
      return FAIL;
    }
    long pairs = (digits * 10 + (digits >>> 8)) & 0x00FF00FF00FF00FFL;
    long fours = (pairs * 100 + (pairs >>> 16)) & 0x0000FFFF0000FFFFL;
    return (fours * 10_000 + (fours >>> 32)) & 0xFFFFFFFFL;
  }

  /** Never fails. */
  static int whitespace(byte[] bytes, int from, int end) {
    int at = from;
    while (at < end
        && bytes[at] <= ' '
        && (bytes[at] == ' ' || bytes[at] == '\n' || bytes[at] == '\r' || bytes[at] == '\t')) {
      at++;
    }
    return at;
  }

  /**
   * Returns the index of the first quote, backslash, control or non-ASCII byte, looking at eight at
   * a time.
   */
  static int plainText(byte[] bytes, int from, int end) {
    for (int at = from; at < end; at += Long.BYTES) {
      long word = word(bytes, at);
      long special =
          (((word ^ ('"' * ONES)) - ONES)
                  | ((word ^ ('\\' * ONES)) - ONES)
                  | (word - ' ' * ONES)
                  | word)
              & (ONES << 7);
      if (special != 0) {
        return Math.min(end, at + (Long.numberOfTrailingZeros(special) >>> 3));
      }
    }
    return end;
  }

  static int string(byte[] bytes, int from, int end) {
    int at = plainText(bytes, from + 1, end);
    while (at < end && bytes[at] != '"') {
      int next = bytes[at] == '\\' ? escape(bytes, at) : multiByteCharacter(bytes, at);
      if (next == FAIL) {
        return FAIL;
      }
      at = plainText(bytes, next, end);
    }
    return at < end ? at + 1 : FAIL;
  }

  private static int escape(byte[] bytes, int at) {
    if (bytes[at + 1] != 'u') {
      return "\"\\/bfnrt".indexOf(bytes[at + 1]) >= 0 ? at + 2 : FAIL;
    }
    for (int i = at + 2; i < at + 6; i++) {
      if (!HexFormat.isHexDigit(bytes[i])) {
        return FAIL;
      }
    }
    return at + 6;
  }

  private static int multiByteCharacter(byte[] bytes, int at) {
    int length = Integer.numberOfLeadingZeros(~(bytes[at] << 24));
    if (length < 2 || length > 4) {
      return FAIL;
    }
    int codePoint = bytes[at] & (0x7F >> length);
    for (int i = at + 1; i < at + length; i++) {
      if ((bytes[i] & 0xC0) != 0x80) {
        return FAIL;
      }
      codePoint = (codePoint << 6) | (bytes[i] & 0x3F);
    }
    int least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
    boolean surrogate =
        codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE;
    return codePoint >= least && codePoint <= Character.MAX_CODE_POINT && !surrogate
        ? at + length
        : FAIL;
  }

  static int number(byte[] bytes, int from, int end) {
    int first = bytes[from] == '-' ? from + 1 : from;
    int at = bytes[first] == '0' ? first + 1 : digits(bytes, first, end);
    if (at != FAIL && at < end && bytes[at] == '.') {
      at = digits(bytes, at + 1, end);
    }
    if (at != FAIL && at < end && (bytes[at] | 0x20) == 'e') {
      at = digits(bytes, bytes[at + 1] == '+' || bytes[at + 1] == '-' ? at + 2 : at + 1, end);
    }
    return at > end || at - from > MAX_NUMBER_BYTES ? FAIL : at;
  }

  private static int digits(byte[] bytes, int from, int end) {
    int at = from;
    while (at < end && bytes[at] >= '0' && bytes[at] <= '9') {
      at++;
    }
    return at == from ? FAIL : at;
  }

  static int literal(byte[] bytes, int from, int end, String literal) {
    for (int i = 0; i < literal.length(); i++) {
      if (from + i >= end || bytes[from + i] != literal.charAt(i)) {
        return FAIL;
      }
    }
    return from + literal.length();
  }

  /** Steps over a member's name and colon, and the white space around them. */
  static int name(byte[] bytes, int from, int end) {
    int quote = whitespace(bytes, from, end);
    int after = quote < end && bytes[quote] == '"' ? string(bytes, quote, end) : FAIL;
    int colon = after == FAIL ? end : whitespace(bytes, after, end);
    return colon < end && bytes[colon] == ':' ? whitespace(bytes, colon + 1, end) : FAIL;
  }

  static int value(byte[] bytes, int from, int end, int depth) {
    return switch (bytes[from]) {
      case '"' -> string(bytes, from, end);
      case '{', '[' -> depth == MAX_DEPTH ? FAIL : container(bytes, from, end, depth + 1);
      case 't' -> literal(bytes, from, end, "true");
      case 'f' -> literal(bytes, from, end, "false");
      case 'n' -> literal(bytes, from, end, "null");
      default -> number(bytes, from, end);
    };
  }

  private static int container(byte[] bytes, int from, int end, int depth) {
    boolean object = bytes[from] == '{';
    int closer = object ? '}' : ']';
    int at = whitespace(bytes, from + 1, end);
    if (at < end && bytes[at] == closer) {
      return at + 1;
    }
    while (true) {
      at = object ? name(bytes, at, end) : whitespace(bytes, at, end);
      at = at == FAIL || at >= end ? FAIL : value(bytes, at, end, depth);
      at = at == FAIL ? end : whitespace(bytes, at, end);
      if (at >= end || (bytes[at] != ',' && bytes[at] != closer)) {
        return FAIL;
      } else if (bytes[at++] == closer) {
        return at;
      }
    }
  }
}
