package io.millrace.examples;

import io.millrace.engine.Engine;
import io.millrace.format.Json;
import io.millrace.format.Text;
import io.millrace.launch.DatasetProgram;
import io.millrace.launch.Parameters;
import io.millrace.sink.file.FileSink;
import io.millrace.source.file.FileSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Counts the words of a text file or directory, and writes them in order as JSON Lines. */
public final class WordCount implements DatasetProgram {
  record Count(String word, long count) {}

  @Override
  public Consumer<Engine> define(Parameters parameters) {
    var lines = FileSource.of(parameters.path("input"), Text.format());
    var output = FileSink.of(parameters.path("output"), Json.format());
    return engine ->
        engine
            .read(lines)
            .flatMap(WordCount::words)
            .mapToPair(word -> word, word -> 1L)
            .reduceByKey(Long::sum)
            .sortByKey()
            .map(each -> new Count(each.key(), each.value()))
            .save(output);
  }

  public static List<String> words(String line) {
    var words = new ArrayList<String>();
    for (int start = 0, end = 0; end <= line.length(); end++) {
      if (end == line.length() || Character.isWhitespace(line.charAt(end))) {
        if (end > start) {
          words.add(line.substring(start, end));
        }
        start = end + 1;
      }
    }
    return words;
  }
}
