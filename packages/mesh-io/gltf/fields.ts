// Application-specific attributes, whose names start with an underscore, are vertex fields.
import { ATTRIBUTE_TYPES, isFloat, type Attribute } from '../../attributes/index.js';
import { ATTRIBUTE_TYPE_OF } from '../tables/field-values.js';
import { COMPONENTS, SCALAR_OF } from './accessor.js';
import type { FieldExtras } from './constants.js';
import type { GltfDocument } from './document.js';
import type { Placement } from './scene.js';

/** Where a primitive has one field. */
export interface FieldSource {
  field: Attribute;
  attribute: string;
  component: number;
  noData?: number;
}

/** A vector gives one field per component: `_FLOW` gives `flow_0`, `flow_1` and so on. */
export function fieldSourcesOf(document: GltfDocument, { primitive, path }: Placement): FieldSource[] {
  const taken = new Set<string>();
  return Object.entries(primitive.attributes).flatMap(([attribute, index]) => {
    if (!attribute.startsWith('_')) return [];
    const accessor = document.get('accessors', index, `${path}.attributes.${attribute}`);
    const noted: Partial<Record<keyof FieldExtras, unknown>> =
      typeof accessor.extras?.field === 'string' ? accessor.extras : {};
    const stored = accessor.normalized ? 'float32' : ATTRIBUTE_TYPE_OF[SCALAR_OF[accessor.componentType]];
    const type = ATTRIBUTE_TYPES.find((name) => name === noted.type && name !== 'srgb') ?? stored;
    const isLabel = noted.merge === undefined ? !isFloat(type) : noted.merge === 'majority';
    const bare = attribute.slice(1);
    const stem = String(noted.field ?? (bare === bare.toUpperCase() ? bare.toLowerCase() : bare));
    const components = COMPONENTS[accessor.type];
    return Array.from({ length: components }, (_, component): FieldSource => {
      let name = components > 1 ? `${stem}_${component}` : stem;
      while (name === '' || taken.has(name)) name += '_';
      taken.add(name);
      const noData = typeof noted.noData === 'number' ? noted.noData : undefined;
      return {
        field: { name, type, per: 'vertex', merge: isLabel ? 'majority' : 'mean' },
        attribute,
        component,
        noData,
      };
    });
  });
}
