package io.millrace.runner.internal.cli;

import io.millrace.runner.internal.client.JobClient;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** The arguments that say how to reach a running job. */
final class ClientArguments {
  /** Reads a URL, or what {@code --http} takes. */
  static final class Url implements ITypeConverter<URI> {
    @Override
    public URI convert(String text) {
      String full =
          text.matches("\\d+")
              ? "http://127.0.0.1:" + text
              : text.contains("://") ? text : "http://" + text;
      var refusal =
          new TypeConversionException(
              "it must be PORT, HOST:PORT or an http or https URL with no user, query or fragment");
      try {
        var url = new URI(full);
        if (!full.matches("https?://[^?#@]+") || url.getHost() == null || url.getPort() > 65_535) {
          throw refusal;
        }
        return url;
      } catch (URISyntaxException e) {
        refusal.initCause(e);
        throw refusal;
      }
    }
  }

  @Option(
      names = "--url",
      paramLabel = "URL",
      converter = Url.class,
      description = "The job's --http address, as a URL, HOST:PORT or PORT. Default: 8080.")
  private URI url = URI.create("http://127.0.0.1:8080");

  @Option(names = "--token", paramLabel = "TOKEN", description = "The job's read or admin token.")
  private @Nullable String token;

  @Option(
      names = "--ca-cert",
      paramLabel = "FILE",
      description = "PEM certificates to trust for https, in place of the system's.")
  private @Nullable Path authority;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Units.Time.class,
      description = "How long to wait for the job's answer. Default: 5m.")
  private Duration timeout = Duration.ofMinutes(5);

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command = CommandSpec.create();

  JobClient client() {
    if (timeout.isZero() || timeout.toDays() > 365) {
      throw new ParameterException(command.commandLine(), "--timeout must be from 1ms to a year.");
    }
    return new JobClient(url, Optional.ofNullable(token), Optional.ofNullable(authority), timeout);
  }
}
