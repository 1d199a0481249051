package io.millrace.runner.internal.dashboard;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.remote.RemoteWebDriver;

/** The installed Chromium, headless, and unable to reach anything but loopback. */
final class Browser implements AutoCloseable {
  private final ChromeDriverService service;
  final RemoteWebDriver driver;

  private Browser(File chromium, File chromedriver) throws IOException {
    service = new ChromeDriverService.Builder().usingDriverExecutable(chromedriver).build();
    service.start();
    var options = new ChromeOptions().setBinary(chromium);
    options.addArguments(
        "--headless",
        // The sandbox cannot be set up in a container, or as root.
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--window-size=1360,1000");
    options.setCapability("goog:loggingPrefs", Map.of("browser", "WARNING"));
    try {
      driver = new RemoteWebDriver(service.getUrl(), options, /* enableTracing= */ false);
    } catch (RuntimeException e) {
      service.stop();
      throw e;
    }
  }

  /** Starts the browser, or skips the test if there is none. */
  static Browser start() throws IOException {
    Optional<File> chromium = onPath("chromium");
    Optional<File> chromedriver = onPath("chromedriver");
    assumeTrue(
        chromium.isPresent() && chromedriver.isPresent(),
        "Needs chromium and chromedriver on the PATH");
    return new Browser(chromium.get(), chromedriver.get());
  }

  private static Optional<File> onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .map(directory -> new File(directory, program))
        .filter(File::canExecute)
        .findFirst();
  }

  WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  /** Returns the text of each visible match, all read at one moment. */
  List<String> texts(String selector) {
    String script =
        "return [...document.querySelectorAll(arguments[0])].filter(node => node.checkVisibility()).map(node => node.innerText)";
    return ((List<?>) driver.executeScript(script, selector))
        .stream().map(String.class::cast).toList();
  }

  /** Returns the warnings and errors since the last call, which include all that was blocked. */
  List<String> complaints() {
    return driver.manage().logs().get("browser").getAll().stream().map(Object::toString).toList();
  }

  @Override
  public void close() {
    try {
      driver.quit();
    } finally {
      service.stop();
    }
  }
}
