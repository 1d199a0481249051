package io.millrace.cluster.internal.executor;

import io.millrace.internal.Unchecked;
import java.util.List;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;
import scala.reflect.ClassTag;

/** The two things of Scala's that Spark's methods keep asking for. */
public final class Scala {
  private Scala() {}

  public static <T> Seq<T> seq(List<T> list) {
    return CollectionConverters.asScala(list).toList();
  }

  public static <T> ClassTag<T> anyTag() {
    return Unchecked.cast(ClassTag.AnyRef());
  }
}
