package io.millrace.runner.internal.cli;

import io.millrace.internal.Suggestions;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderNotFoundException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Looks in a user's jars for the class that a wrong name meant. */
final class JobClasses {
  private JobClasses() {}

  /** Returns advice to append to a message, with its leading space. */
  static String hint(String given, List<Path> jars, Collection<String> examples) {
    var names = new ArrayList<>(examples);
    for (Path jar : jars) {
      try {
        names.addAll(classesIn(jar));
      } catch (IOException | ProviderNotFoundException e) {
        return " " + jar + " cannot be read as a jar.";
      }
    }
    String meant =
        Suggestions.misspelt(given, names)
            .or(() -> bySimpleName(given, names))
            .map(name -> " Did you mean '" + name + "'?")
            .orElse("");
    return meant + (given.contains(".") ? "" : " Give its full name, with the package.");
  }

  private static Optional<String> bySimpleName(String given, List<String> names) {
    return Suggestions.misspelt(simple(given), names.stream().map(JobClasses::simple).toList())
        .flatMap(meant -> names.stream().filter(name -> simple(name).equals(meant)).findFirst());
  }

  private static String simple(String name) {
    return name.substring(name.lastIndexOf('.') + 1);
  }

  private static List<String> classesIn(Path jar) throws IOException {
    if (Files.isDirectory(jar)) {
      return classesUnder(jar);
    }
    try (FileSystem entries = FileSystems.newFileSystem(jar)) {
      return classesUnder(entries.getPath("/"));
    }
  }

  private static List<String> classesUnder(Path root) throws IOException {
    String separator = root.getFileSystem().getSeparator();
    try (Stream<Path> tree = Files.walk(root)) {
      return tree.map(file -> root.relativize(file).toString())
          .filter(name -> name.endsWith(".class"))
          .map(name -> name.replaceFirst("\\.class$", "").replace(separator, "."))
          .sorted()
          .toList();
    }
  }
}
