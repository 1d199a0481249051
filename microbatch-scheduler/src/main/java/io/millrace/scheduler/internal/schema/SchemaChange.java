package io.millrace.scheduler.internal.schema;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;

/**
 * Judges a change to a state's value schema. Avro's rules decide, with two additions: Avro ignores
 * what a stored number or text means, and it would take a changed aggregator for a new one.
 */
public final class SchemaChange {
  /** The property of a stored part that names the result field it belongs to. */
  public static final String RESULT_FIELD = "resultField";

  private SchemaChange() {}

  static Schema parse(String json) {
    return new Schema.Parser().parse(json);
  }

  /** Returns why values of the old schema cannot be read as the new one; nothing if they can. */
  static List<String> obstacles(Schema before, Schema after) {
    var obstacles = new ArrayList<String>();
    compareParts(before, after, obstacles);
    compare(renamed(before, after), after, "", obstacles, new HashSet<>());
    return obstacles;
  }

  /**
   * Returns why stored keys cannot be read as a type with the same encoding: it lacks an enum
   * constant.
   */
  static List<String> keyObstacles(Schema before, Schema after) {
    var constants = new HashSet<>(constantsOf(after));
    return constantsOf(before).stream()
        .filter(each -> !constants.contains(each))
        .map(each -> "its key's enum lost the constant " + each)
        .toList();
  }

  private static List<String> constantsOf(Schema schema) {
    return namedTypes(schema, new TreeMap<>()).values().stream()
        .filter(type -> type.getType() == Schema.Type.ENUM)
        .flatMap(type -> type.getEnumSymbols().stream())
        .toList();
  }

  /**
   * Gives the old schema's types the new one's packages, so that moving a class changes nothing.
   */
  static Schema renamed(Schema before, Schema after) {
    Schema aliased = parse(after.toString());
    Map<String, Schema> old = namedTypes(before, new HashMap<>());
    Map<String, Schema> current = namedTypes(aliased, new HashMap<>());
    for (Schema type : current.values()) {
      old.values().stream()
          .filter(
              each ->
                  each.getName().equals(type.getName()) && !current.containsKey(each.getFullName()))
          .filter(each -> !old.containsKey(type.getFullName()))
          .forEach(
              each -> type.addAlias(each.getName(), Objects.toString(each.getNamespace(), "")));
    }
    return Schema.applyAliases(before, aliased);
  }

  /** Returns the paths of the stored fields that the new schema lacks. */
  static Set<String> droppedFields(Schema before, Schema after) {
    Set<String> dropped = fieldPaths(before, "", new HashSet<>(), new TreeSet<>());
    dropped.removeAll(fieldPaths(after, "", new HashSet<>(), new TreeSet<>()));
    return dropped;
  }

  private static Set<String> fieldPaths(
      Schema schema, String path, Set<String> enclosing, Set<String> found) {
    if (schema.getType() != Schema.Type.RECORD) {
      children(schema).forEach(child -> fieldPaths(child, path, enclosing, found));
    } else if (enclosing.add(schema.getFullName())) {
      for (Schema.Field field : schema.getFields()) {
        found.add(path + field.name());
        fieldPaths(field.schema(), path + field.name() + ".", enclosing, found);
      }
      enclosing.remove(schema.getFullName());
    }
    return found;
  }

  private static Map<String, Schema> namedTypes(Schema schema, Map<String, Schema> found) {
    boolean named = schema.getType() == Schema.Type.RECORD || schema.getType() == Schema.Type.ENUM;
    if (!named || found.putIfAbsent(schema.getFullName(), schema) == null) {
      children(schema).forEach(child -> namedTypes(child, found));
    }
    return found;
  }

  private static List<Schema> children(Schema schema) {
    return switch (schema.getType()) {
      case RECORD -> schema.getFields().stream().map(Schema.Field::schema).toList();
      case UNION -> schema.getTypes();
      case ARRAY -> List.of(schema.getElementType());
      case MAP -> List.of(schema.getValueType());
      default -> List.of();
    };
  }

  private static void compareParts(Schema before, Schema after, List<String> obstacles) {
    Map<String, Set<String>> old = partsByResultField(before);
    Map<String, Set<String>> current = partsByResultField(after);
    old.forEach(
        (field, parts) -> {
          Set<String> now = current.getOrDefault(field, parts);
          // Unnamed parts are known by their kind alone, and may come and go.
          if (!now.equals(parts) && !field.isEmpty()) {
            obstacles.add(field + " changed from " + parts + " to " + now);
          }
        });
    if (obstacles.isEmpty()
        && before.getFields().stream().allMatch(part -> after.getField(part.name()) == null)) {
      obstacles.add(
          "the aggregator keeps none of its stored parts "
              + old.values().stream().flatMap(Set::stream).toList());
    }
  }

  private static Map<String, Set<String>> partsByResultField(Schema accumulator) {
    var parts = new TreeMap<String, Set<String>>();
    for (Schema.Field part : accumulator.getFields()) {
      parts.computeIfAbsent(part.getProp(RESULT_FIELD), unused -> new TreeSet<>()).add(part.name());
    }
    return parts;
  }

  /** Walks both schemas to the leaves, so that each obstacle is named by its own field. */
  private static void compare(
      Schema before, Schema after, String path, List<String> obstacles, Set<String> enclosing) {
    if (before.isUnion()) {
      before.getTypes().forEach(branch -> compare(branch, after, path, obstacles, enclosing));
      return;
    }
    Schema target = after.isUnion() ? branchFor(before, after) : after;
    boolean sameKind =
        before.getType() == target.getType() && before.getFullName().equals(target.getFullName());
    if (sameKind && before.getType() == Schema.Type.RECORD) {
      if (enclosing.add(before.getFullName())) {
        compareFields(before, target, path, obstacles, enclosing);
        enclosing.remove(before.getFullName());
      }
    } else if (sameKind && !children(before).isEmpty()) {
      compare(children(before).get(0), children(target).get(0), path + "[]", obstacles, enclosing);
    } else if (!isReadable(before, target) || !label(before).equals(label(target))) {
      obstacles.add(path + " changed from " + describe(before) + " to " + describe(target));
    }
  }

  private static void compareFields(
      Schema before, Schema after, String path, List<String> obstacles, Set<String> enclosing) {
    for (Schema.Field field : after.getFields()) {
      String fieldPath = path.isEmpty() ? field.name() : path + "." + field.name();
      Schema.Field old = before.getField(field.name());
      if (old != null) {
        compare(old.schema(), field.schema(), fieldPath, obstacles, enclosing);
      } else if (!field.hasDefaultValue()) {
        obstacles.add(fieldPath + " was added without a default");
      }
    }
  }

  private static Schema branchFor(Schema before, Schema union) {
    List<Schema> branches = union.getTypes();
    List<Schema> others = branches.stream().filter(branch -> !branch.isNullable()).toList();
    return branches.stream()
        .filter(branch -> branch.getFullName().equals(before.getFullName()))
        .findFirst()
        .orElse(others.size() == 1 ? others.get(0) : union);
  }

  private static boolean isReadable(Schema before, Schema after) {
    return SchemaCompatibility.checkReaderWriterCompatibility(after, before).getType()
        == SchemaCompatibility.SchemaCompatibilityType.COMPATIBLE;
  }

  /** Returns what a stored number or text stands for. */
  private static String label(Schema schema) {
    String label =
        Objects.toString(
            schema.getProp("logicalType"), Objects.toString(schema.getProp("javaType"), ""));
    return label + Objects.toString(schema.getObjectProp("scale"), "");
  }

  private static String describe(Schema schema) {
    return switch (schema.getType()) {
      case ENUM -> schema.getName() + schema.getEnumSymbols();
      case UNION ->
          schema.getTypes().stream()
              .map(SchemaChange::describe)
              .collect(Collectors.joining(" or "));
      default -> label(schema).isEmpty() ? schema.getName() : label(schema);
    };
  }
}
