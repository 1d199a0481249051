package io.millrace.runner.internal.option;

import io.millrace.MillraceException;
import io.millrace.internal.Suggestions;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** Reads options from a file: {@code batch-size=8m}, or {@code param.input=orders}. */
final class PropertiesFile {
  private PropertiesFile() {}

  static List<Setting> read(Path file, KnownOptions known) {
    var settings = new ArrayList<Setting>();
    var seen = new HashSet<String>();
    for (Map.Entry<String, String> entry : entries(file)) {
      String key = entry.getKey();
      String origin = "'" + key + "' in " + file;
      if (key.equals("config")) {
        throw new MillraceException(file + " has 'config', but one file cannot name another.");
      } else if (!seen.add(key) && !known.isRepeatable(key)) {
        throw new MillraceException(file + " has '" + key + "' twice.");
      }
      int dot = key.indexOf('.');
      String name = dot < 0 ? key : key.substring(0, dot);
      if (dot < 0 && known.has(name)) {
        settings.add(new Setting("--" + name, entry.getValue(), origin));
      } else if (known.isKeyed(name)) {
        settings.add(
            new Setting("--" + name, key.substring(dot + 1) + "=" + entry.getValue(), origin));
      } else {
        throw new MillraceException(
            file + " has '" + key + "', which is not an option." + hint(key, known));
      }
    }
    return settings;
  }

  private static String hint(String key, KnownOptions known) {
    var candidates = new ArrayList<>(known.names());
    if (key.contains(".")) {
      known.names().stream()
          .filter(known::isKeyed)
          .forEach(name -> candidates.add(name + key.substring(key.indexOf('.'))));
    }
    String question =
        key.startsWith("spark.")
            ? " Did you mean 'conf." + key + "'?"
            : Suggestions.didYouMean(key, candidates);
    return question.isEmpty()
        ? " A parameter of the job is written 'param." + key + "'."
        : question;
  }

  /** Returns every entry in order, where {@link Properties} would keep only the last of a key. */
  private static List<Map.Entry<String, String>> entries(Path file) {
    var entries = new ArrayList<Map.Entry<String, String>>();
    var collector =
        new Properties() {
          private static final long serialVersionUID = 1;

          @Override
          public synchronized @Nullable Object put(Object key, Object value) {
            entries.add(Map.entry(key.toString(), value.toString().stripTrailing()));
            return null;
          }
        };
    try {
      collector.load(new StringReader(Files.readString(file).replaceFirst("^\uFEFF", "")));
    } catch (CharacterCodingException e) {
      throw new MillraceException("The options file " + file + " is not UTF-8 text.", e);
    } catch (IOException | IllegalArgumentException e) {
      throw MillraceException.because("Cannot read the options file " + file, e);
    }
    return entries;
  }
}
