package io.millrace.format.internal;

import static io.millrace.format.internal.JsonSyntax.FAIL;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.connector.Decoder;
import io.millrace.internal.Unchecked;
import java.lang.reflect.RecordComponent;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The JSON fast path: reads a flat record straight from the bytes. It checks all of the syntax, but
 * takes only what is plainly right; anything else goes to the general decoder, which reads or
 * refuses it.
 *
 * <p>Records of one stream mostly list their members alike, so the text from one value to the next
 * is remembered, and a record that repeats it needs no name parsed or looked up.
 */
public final class FlatJsonDecoder<T> implements Decoder<T> {
  private static final int SKIPPED = -1;
  private static final int REMEMBERED_MEMBERS = 128;
  private static final int MAX_NAME_BYTES = 1024;
  private static final int MAX_LONG_DIGITS = 18;

  /**
   * The text that leads up to a member's value, such as {@code ,"cents":}, and the component it
   * fills.
   */
  private static final class Lead {
    final int length;
    final int component;

    /** The first 16 bytes, which are all of most leads, with masks for those that count. */
    private final long first;

    private final long second;
    private final long firstMask;
    private final long secondMask;
    private final byte[] text;

    Lead(byte[] bytes, int from, int to, int component) {
      this.component = component;
      length = to - from;
      text = Arrays.copyOfRange(bytes, from, to);
      first = JsonSyntax.word(bytes, from);
      second = JsonSyntax.word(bytes, from + Long.BYTES);
      firstMask = maskOf(length);
      secondMask = maskOf(length - Long.BYTES);
    }

    private static long maskOf(int bytes) {
      return bytes >= Long.BYTES ? -1L : (1L << (Math.max(0, bytes) * Byte.SIZE)) - 1;
    }

    boolean isAt(byte[] bytes, int at, int end) {
      return length < end - at
          && (((JsonSyntax.word(bytes, at) ^ first) & firstMask)
                  | ((JsonSyntax.word(bytes, at + Long.BYTES) ^ second) & secondMask))
              == 0
          && (length <= 2 * Long.BYTES || Arrays.equals(text, 0, length, bytes, at, at + length));
    }
  }

  private final FlatRecord<T> record;
  private final FlatRecord.Kind[] kinds;
  private final @Nullable ChronoUnit epochUnit;
  private final Decoder<T> general;
  private final List<Map<String, Object>> constants = new ArrayList<>();
  private final FlatRecord.Values values = new FlatRecord.Values();
  private final @Nullable Lead[] leads = new Lead[REMEMBERED_MEMBERS];
  private byte[] padded = new byte[0];

  /** {@code epochUnit} is that of times that are numbers, or null if their size is to show it. */
  public FlatJsonDecoder(FlatRecord<T> record, @Nullable ChronoUnit epochUnit, Decoder<T> general) {
    this.epochUnit = epochUnit;
    this.record = record;
    this.general = general;
    kinds = record.kinds().toArray(FlatRecord.Kind[]::new);
    for (RecordComponent component : record.type().getRecordComponents()) {
      Object[] all =
          component.getType().isEnum() ? component.getType().getEnumConstants() : new Object[0];
      constants.add(
          Arrays.stream(all)
              .collect(Collectors.toMap(each -> ((Enum<?>) each).name(), each -> each)));
    }
  }

  @Override
  public T decode(byte[] bytes, int offset, int length) {
    boolean hasPadding = bytes.length - offset - length >= JsonSyntax.PADDING;
    if (!(hasPadding
        ? scan(bytes, offset, offset + length)
        : scan(pad(bytes, offset, length), 0, length))) {
      return general.decode(bytes, offset, length);
    }
    try {
      return Unchecked.cast((Object) record.builder().invokeExact(values));
    } catch (Throwable failure) {
      throw Unchecked.rethrown(failure);
    }
  }

  private byte[] pad(byte[] bytes, int offset, int length) {
    if (padded.length < length + JsonSyntax.PADDING) {
      padded = new byte[length + JsonSyntax.PADDING];
    }
    System.arraycopy(bytes, offset, padded, 0, length);
    return padded;
  }

  private boolean scan(byte[] bytes, int from, int end) {
    long seen = 0;
    values.present = 0;
    int at = from;
    for (int member = 0; ; member++) {
      Lead lead = member < REMEMBERED_MEMBERS ? leads[member] : null;
      if (lead == null || !lead.isAt(bytes, at, end)) {
        int next = JsonSyntax.whitespace(bytes, at, end);
        if (member > 0 && next < end && bytes[next] == '}') {
          return JsonSyntax.whitespace(bytes, next + 1, end) == end
              && (record.required() & ~values.present) == 0;
        }
        lead = learn(bytes, at, end, member);
        if (lead == null) {
          return false;
        }
      }
      at += lead.length;
      at = bytes[at] > ' ' ? at : JsonSyntax.whitespace(bytes, at, end);
      if (lead.component == SKIPPED) {
        at =
            bytes[at] == '"'
                ? JsonSyntax.string(bytes, at, end)
                : JsonSyntax.value(bytes, at, end, 1);
      } else {
        long bit = 1L << lead.component;
        at = (seen & bit) == 0 ? read(bytes, at, end, lead.component) : FAIL;
        seen |= bit;
      }
      if (at == FAIL || at >= end) {
        return false;
      }
    }
  }

  private @Nullable Lead learn(byte[] bytes, int from, int end, int member) {
    int opener = JsonSyntax.whitespace(bytes, from, end);
    int value =
        opener < end && bytes[opener] == (member == 0 ? '{' : ',')
            ? JsonSyntax.name(bytes, opener + 1, end)
            : FAIL;
    if (value == FAIL || value >= end || value - from > MAX_NAME_BYTES) {
      return null;
    }
    int quote = JsonSyntax.whitespace(bytes, opener + 1, end);
    String name =
        new String(bytes, quote + 1, JsonSyntax.string(bytes, quote, end) - quote - 2, UTF_8);
    if (name.indexOf('\\') >= 0) {
      return null;
    }
    var lead = new Lead(bytes, from, value, record.indexByName().getOrDefault(name, SKIPPED));
    if (member < REMEMBERED_MEMBERS) {
      leads[member] = lead;
    }
    return lead;
  }

  private int read(byte[] bytes, int at, int end, int component) {
    if (bytes[at] == 'n') {
      return JsonSyntax.literal(bytes, at, end, "null");
    }
    values.present |= 1L << component;
    return switch (kinds[component]) {
      case STRING -> text(bytes, at, end, component);
      case LONG -> integer(bytes, at, end, component);
      case INT -> {
        int after = integer(bytes, at, end, component);
        yield values.numbers[component] == (int) values.numbers[component] ? after : FAIL;
      }
      case DOUBLE -> decimal(bytes, at, end, component);
      case BOOLEAN -> {
        values.numbers[component] = bytes[at] == 't' ? 1 : 0;
        yield JsonSyntax.literal(bytes, at, end, bytes[at] == 't' ? "true" : "false");
      }
      case INSTANT -> instant(bytes, at, end, component);
      case ENUM -> constant(bytes, at, end, component);
    };
  }

  private int text(byte[] bytes, int at, int end, int component) {
    if (bytes[at] != '"') {
      return FAIL;
    }
    int stop = JsonSyntax.plainText(bytes, at + 1, end);
    if (stop < end && bytes[stop] == '"') {
      values.objects[component] = new String(bytes, at + 1, stop - at - 1, ISO_8859_1);
      return stop + 1;
    }
    int after = JsonSyntax.string(bytes, at, end);
    String text = after == FAIL ? "\\" : new String(bytes, at + 1, after - at - 2, UTF_8);
    values.objects[component] = text;
    return text.indexOf('\\') < 0 ? after : FAIL;
  }

  /** A fraction or exponent is left where it is, and fails as what follows the value. */
  private int integer(byte[] bytes, int from, int end, int component) {
    int first = bytes[from] == '-' ? from + 1 : from;
    int at = first;
    long value = end - at >= Long.BYTES ? JsonSyntax.eightDigits(bytes, at) : FAIL;
    at += value == FAIL ? 0 : Long.BYTES;
    value = Math.max(0, value);
    for (int digit; at < end && (digit = bytes[at] - '0') >= 0 && digit <= 9; at++) {
      value = value * 10 + digit;
    }
    values.numbers[component] = first == from ? value : -value;
    return at == first || at - first > MAX_LONG_DIGITS || (bytes[first] == '0' && at > first + 1)
        ? FAIL
        : at;
  }

  private int decimal(byte[] bytes, int at, int end, int component) {
    int after = JsonSyntax.number(bytes, at, end);
    if (after == FAIL || (after == at + 2 && bytes[at] == '-' && bytes[at + 1] == '0')) {
      return FAIL;
    }
    values.numbers[component] =
        Double.doubleToRawLongBits(
            Double.parseDouble(new String(bytes, at, after - at, ISO_8859_1)));
    return after;
  }

  private int instant(byte[] bytes, int at, int end, int component) {
    boolean isText = bytes[at] == '"';
    int after = isText ? text(bytes, at, end, component) : integer(bytes, at, end, component);
    if (after == FAIL) {
      return FAIL;
    }
    try {
      if (isText) {
        values.objects[component] = Instant.parse((String) values.objects[component]);
        return after;
      }
      long number = values.numbers[component];
      ChronoUnit unit = epochUnit != null ? epochUnit : Epochs.unitOfJson(number);
      if (unit == null) {
        return FAIL;
      }
      values.objects[component] = Epochs.of(number, unit);
      return after;
    } catch (DateTimeException | ArithmeticException e) {
      return FAIL;
    }
  }

  private int constant(byte[] bytes, int at, int end, int component) {
    int after = text(bytes, at, end, component);
    Object constant =
        after == FAIL ? null : constants.get(component).get((String) values.objects[component]);
    if (constant == null) {
      return FAIL;
    }
    values.objects[component] = constant;
    return after;
  }
}
