package io.millrace.runner.internal.dashboard;

import static io.millrace.runner.internal.service.ServedJob.order;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.millrace.runner.internal.service.ServedJob;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.IntStream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import org.openqa.selenium.StaleElementReferenceException;

class DashboardTest {
  private static final String ROWS = "#state-rows tbody tr";
  private static final String KEYS = "#state-rows td.key";
  private static final String HAS_COLOUR =
      """
      const canvas = document.querySelector('#throughput canvas');
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
      copy.drawImage(canvas, 0, 0);
      const {data} = copy.getImageData(0, 0, canvas.width, canvas.height);
      return data.some((red, i) => i % 4 === 0 && data[i + 3] > 200 && data[i + 1] - red > 80);
      """;

  private static Browser browser;

  @TempDir private Path directory;

  @BeforeEach
  void openBlankPage() throws IOException {
    browser = browser == null ? Browser.start() : browser;
    browser.driver.get("about:blank");
    browser.complaints();
  }

  @AfterAll
  static void closeBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  @Test
  void thePageShowsTheJobAndFollowsItsStateWithNothingBlocked() throws IOException {
    try (var served = new ServedJob(directory)) {
      served.take(order("ann", 100), order("ann", 5), order("bob", 9_007_199_254_740_993L));
      browser.driver.get(served.server.url());

      awaitTexts(ROWS, "ann\t2\t105", "bob\t1\t9007199254740993");
      assertThat(
              browser.find("#explorer").getRect().getHeight()
                  - browser.find("#state-rows").getRect().getHeight())
          .as("the card's height beside that of its rows")
          .isLessThan(120);
      awaitTexts("#job, #standing", "shop", "Running");
      awaitTexts("#accumulators tbody tr", "large-orders\t2", "read:orders\t3");
      awaitTexts(".stage dl > :first-child dd", "3", "3");
      assertThat(browser.texts(".stage h3")).containsExactly("orders\nSOURCE", "totals\nSTATE");
      assertThat(browser.texts("#checkpoints tbody tr")).isNotEmpty();
      soon(() -> assertThat(browser.find("#stages path").getRect().getWidth()).isPositive());

      served.take(order("ann", 1), order("abe", 2));

      awaitTexts(ROWS, "abe\t1\t2", "ann\t3\t106", "bob\t1\t9007199254740993");
      soon(() -> assertThat(browser.driver.executeScript(HAS_COLOUR)).isEqualTo(true));
      assertThat(browser.complaints()).isEmpty();
    }
  }

  @Test
  void markupInAKeyOrAnErrorIsShownAsText() throws IOException {
    String markup = "<img src=x onerror=\"document.title='run'\"><b>&amp;</b>";
    try (var served = new ServedJob(directory)) {
      served.take(order(markup, 1), "{\"customer\":\"a\",\"cents\":\"<b>9</b>\"}");
      browser.driver.get(served.server.url());

      awaitTexts(KEYS, markup);
      soon(() -> assertThat(browser.texts("#errors").get(0)).contains("<b>9</b>"));
      assertThat(browser.texts("main img, td b")).isEmpty();
      assertThat(browser.driver.getTitle()).isEqualTo("shop · Millrace");
      assertThat(browser.complaints()).isEmpty();
    }
  }

  @Test
  void keysCanBePagedSearchedAndRanked() throws IOException {
    try (var served = new ServedJob(directory)) {
      served.take(
          IntStream.range(10, 32).mapToObj(i -> order("a+b&" + i, i)).toArray(String[]::new));
      browser.driver.get(served.server.url());
      soon(() -> assertThat(browser.texts(KEYS)).hasSize(20).startsWith("a+b&10"));

      soon(() -> browser.find("#next-page").click());
      awaitTexts(KEYS, "a+b&30", "a+b&31");

      browser.find("#key-text").sendKeys("a+b&2");
      soon(() -> assertThat(browser.texts(KEYS)).hasSize(10).startsWith("a+b&20"));

      soon(() -> browser.find("#state-rows button[value=cents]").click());
      soon(() -> assertThat(browser.texts(KEYS)).hasSize(10).startsWith("a+b&29"));
    }
  }

  @Test
  void thePageAsksForATokenUntilItHasTheRightOneAndOutlivesARestart() throws IOException {
    int port;
    try (var served = new ServedJob(directory.resolve("first"), "--http-read-token=reader")) {
      port = URI.create(served.server.url()).getPort();
      served.take(order("ann", 1));
      browser.driver.get(served.server.url());
      awaitTexts("#standing", "Locked");

      browser.find("#token").sendKeys("wrong", Keys.ENTER);
      awaitTexts("#sign-in-error", "The token is not accepted.");
      browser.find("#token").sendKeys("reader", Keys.ENTER);
      awaitTexts(KEYS, "ann");
      assertThat(browser.driver.getCurrentUrl()).doesNotContain("reader");
    }
    awaitTexts("#standing", "The job does not answer");

    try (var served =
        new ServedJob(directory.resolve("second"), "--http-read-token=reader", "--http=" + port)) {
      served.take(order("bob", 1));
      awaitTexts(KEYS, "bob");
      awaitTexts("#standing", "Running");
    }
  }

  private static void awaitTexts(String selector, String... texts) {
    soon(() -> assertThat(browser.texts(selector)).containsExactly(texts));
  }

  /** The page redraws itself, so an element can be replaced between being found and being used. */
  private static void soon(ThrowingRunnable assertion) {
    await()
        .ignoreException(StaleElementReferenceException.class)
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(assertion);
  }
}
