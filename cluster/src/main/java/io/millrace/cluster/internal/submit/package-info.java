/** Sets Spark up for a job that the launcher runs under {@code spark-submit}. */
@NullMarked
package io.millrace.cluster.internal.submit;

import org.jspecify.annotations.NullMarked;
