/** A job's status and its JVM as Prometheus metrics. Only this package knows Micrometer. */
@NullMarked
package io.millrace.runner.internal.metrics;

import org.jspecify.annotations.NullMarked;
