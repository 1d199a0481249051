package io.millrace.runner.internal.state;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteReader;
import io.millrace.bytes.ByteWriter;
import io.millrace.connector.Decoder;
import io.millrace.format.Json;
import io.millrace.format.internal.Jackson;
import io.millrace.format.internal.Spelling;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a key from a URL. Text is taken as it is, a record or list is JSON, and all else is its
 * JSON without quotes.
 */
final class KeyText {
  private static final Pattern ESCAPE_OR_TEXT = Pattern.compile("%(\\p{XDigit}{2})|[^%]+|%");

  private static final Map<Type, Decoder<Object>> DECODERS = new ConcurrentHashMap<>();

  private KeyText() {}

  static Object parse(String text, Type type) {
    if (type == String.class) {
      return text;
    }
    var json = new ByteWriter();
    if (text.startsWith("{") || text.startsWith("[")) {
      json.writeText(text);
    } else {
      Json.format().encoder().encode(text, json);
    }
    return DECODERS
        .computeIfAbsent(type, unused -> Jackson.decoder(type, Spelling.UNSTATED))
        .decode(json.array(), 0, json.size());
  }

  static String nameOf(Type type) {
    return type.getTypeName().replaceAll("[\\w.$]*[.$]", "");
  }

  /** Returns the types of a record's components, and nothing for any other type. */
  static List<Type> componentsOf(Type type) {
    Type raw = type instanceof ParameterizedType generic ? generic.getRawType() : type;
    if (!(raw instanceof Class<?> record) || !record.isRecord()) {
      return List.of();
    }
    var arguments = new HashMap<Type, Type>();
    if (type instanceof ParameterizedType generic) {
      for (int i = 0; i < record.getTypeParameters().length; i++) {
        arguments.put(record.getTypeParameters()[i], generic.getActualTypeArguments()[i]);
      }
    }
    return Arrays.stream(record.getRecordComponents())
        .map(RecordComponent::getGenericType)
        .map(declared -> arguments.getOrDefault(declared, declared))
        .toList();
  }

  // URLDecoder is for forms: it turns '+' into a space, and bytes that are not UTF-8 into U+FFFD.
  static String decode(String encoded) {
    if (encoded.indexOf('%') < 0) {
      return encoded;
    }
    var bytes = new ByteWriter();
    for (Matcher part = ESCAPE_OR_TEXT.matcher(encoded); part.find(); ) {
      if (part.group(1) != null) {
        bytes.write(HexFormat.fromHexDigits(part.group(1)));
      } else if (part.group().equals("%")) {
        throw new MillraceException("a percent sign must be written as %25");
      } else {
        bytes.writeText(part.group());
      }
    }
    return new ByteReader(bytes.toByteArray()).readText(bytes.size());
  }
}
