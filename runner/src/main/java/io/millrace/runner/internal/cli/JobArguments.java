package io.millrace.runner.internal.cli;

import static java.util.Objects.requireNonNull;

import io.millrace.MillraceException;
import io.millrace.engine.Engine;
import io.millrace.examples.Examples;
import io.millrace.internal.Suggestions;
import io.millrace.launch.DatasetProgram;
import io.millrace.launch.Parameters;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The arguments that name a job and build its pipeline. */
final class JobArguments {
  @picocli.CommandLine.Parameters(
      index = "0",
      paramLabel = "JOB",
      description = "A bundled example, or a JobDefinition or DatasetProgram class in the jar.")
  private String job = "";

  @Option(
      names = "--jar",
      paramLabel = "FILE",
      description = "A jar with the job's class or its libraries. May be repeated.")
  private List<Path> jars = new ArrayList<>();

  @Option(
      names = {"-p", "--param"},
      paramLabel = "KEY=VALUE",
      description = "A parameter of the job.")
  private Map<String, String> values = new LinkedHashMap<>();

  private @Nullable Object definition;

  String name() {
    return job;
  }

  List<Path> jars() {
    return jars;
  }

  Pipeline pipeline() {
    if (definition() instanceof JobDefinition stream) {
      return define(stream::define);
    }
    throw new MillraceException(
        "'" + job + "' is a program over datasets, and not a streaming job.");
  }

  /** Returns the work of a program over datasets, if that is what the arguments name. */
  Optional<Consumer<Engine>> program() {
    return definition() instanceof DatasetProgram program
        ? Optional.of(define(program::define))
        : Optional.empty();
  }

  private <T> T define(Function<Parameters, T> define) {
    var parameters = Parameters.of(values);
    try {
      T defined = define.apply(parameters);
      parameters.requireAllUsed();
      return defined;
    } catch (IllegalArgumentException e) {
      throw MillraceException.because("Cannot define job '" + job + "'", e);
    }
  }

  private Object definition() {
    if (definition == null) {
      definition = find();
    }
    return definition;
  }

  private Object find() {
    var examples = new TreeMap<String, Object>(Examples.byName());
    examples.putAll(Examples.programsByName());
    ClassLoader loader = loader();
    Object example = examples.get(job);
    if (example != null) {
      return example;
    }
    try {
      Class<?> type = Class.forName(job, true, loader);
      if (!JobDefinition.class.isAssignableFrom(type)
          && !DatasetProgram.class.isAssignableFrom(type)) {
        throw new MillraceException(
            job + " does not implement " + JobDefinition.class.getName() + " or DatasetProgram.");
      }
      Constructor<?> constructor = type.getDeclaredConstructor();
      constructor.setAccessible(true);
      return constructor.newInstance();
    } catch (ClassNotFoundException e) {
      throw new MillraceException(
          jars.isEmpty()
              ? "There is no job '"
                  + job
                  + "'."
                  + Suggestions.didYouMean(job, examples.keySet())
                  + " The examples are "
                  + String.join(", ", examples.keySet())
                  + "; a class of your own needs --jar."
              : jars.get(0)
                  + " has no class "
                  + job
                  + "."
                  + JobClasses.hint(job, jars, examples.keySet()),
          e);
    } catch (InvocationTargetException e) {
      throw MillraceException.because(
          "The constructor of " + job + " failed", requireNonNull(e.getCause()));
    } catch (ReflectiveOperationException e) {
      throw new MillraceException(
          job + " must be a concrete class with a constructor that takes no arguments.", e);
    } catch (LinkageError e) {
      throw MillraceException.because("Cannot load " + job, e);
    }
  }

  /** The job's threads inherit this loader, through which libraries find the job's classes. */
  private ClassLoader loader() {
    if (jars.isEmpty()) {
      return JobArguments.class.getClassLoader();
    }
    var loader =
        new URLClassLoader(
            jars.stream().map(JobArguments::urlOf).toArray(URL[]::new),
            JobArguments.class.getClassLoader());
    Thread.currentThread().setContextClassLoader(loader);
    return loader;
  }

  private static URL urlOf(Path jar) {
    if (!Files.exists(jar)) {
      throw new MillraceException("The jar " + jar + " does not exist.");
    }
    try {
      return jar.toUri().toURL();
    } catch (MalformedURLException e) {
      throw MillraceException.because("Cannot open " + jar, e);
    }
  }
}
